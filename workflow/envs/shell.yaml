# Jobs use the Python that runs Snakemake, because the code that names a stored file must be the code that writes it.
# So under --sdm conda they need nothing but a shell.
channels:
  - conda-forge
dependencies:
  - bash
