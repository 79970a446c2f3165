"""What the other modes show beside the sections of any run."""
