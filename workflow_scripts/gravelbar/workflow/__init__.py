"""What joins the Snakemake rules to the package."""
