# snakemake --profile profiles/slurm. Each rule asks for memory and time by the size of its job, and for
# more on a retry. Add your site's partition and account here or on the command line; see docs/guides/cluster.md.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
keep-going: true

# Short batches of one kind share a submission and run one after another, on this many cores.
cores: 1
group-components:
  - staff=100
  - simulate=40
  - calibrate=5
  - refine=10
  - refine_1=10

# default-resources:
#   slurm_partition: normal
#   slurm_account: my_project
