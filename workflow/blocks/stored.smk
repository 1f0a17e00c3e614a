# What the rules that write to the store have in common. It is a module, so that it is no rule of the workflow itself.
jobs = config["jobs"]


rule stored:
    priority: jobs.priority
    group:
        jobs.group
    conda:
        "../envs/shell.yaml"
    resources:
        mem_mb=jobs.mem_mb,
        runtime=jobs.runtime,
    params:
        python=config["python"],
        job=jobs.name,
        spec=jobs.spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs {params.job} {params.spec:q} {log:q}"
