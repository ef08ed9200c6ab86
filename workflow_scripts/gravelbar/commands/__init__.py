"""One module per subcommand of `gravelbar`."""
