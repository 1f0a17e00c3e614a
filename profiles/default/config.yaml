# Lets a bare `snakemake` use every core, unless the command line or another profile says otherwise.
__use_yte__: true
__definitions__:
  - from peakstaff.pipeline.snakemake.default_profile import settings

?for key, value in settings().items():
  ?key: ?value
