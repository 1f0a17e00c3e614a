__use_yte__: true
__definitions__:
  - from peakstaff.pipeline.default_profile import leave_config_to_workflow, uses_slurm_profile
  - leave_config_to_workflow()

?if not uses_slurm_profile():
  cores: all
scheduler: greedy
# Paths say what their files were made from, and files appear whole or not at all. So Snakemake's
# records of parameters and unfinished jobs add nothing, and a killed run needs no unlocking.
rerun-triggers: mtime
ignore-incomplete: true
nolock: true
quiet: reason
