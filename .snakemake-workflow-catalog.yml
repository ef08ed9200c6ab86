usage:
  mandatory-flags:
    desc: Without a study file, a simulated demo runs.
    flags: --configfile config/config.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
