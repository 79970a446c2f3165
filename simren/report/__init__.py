"""The HTML report and the notebook's figures. Both read a Result and nothing else."""
