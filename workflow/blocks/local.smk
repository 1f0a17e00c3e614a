# What the rules that only copy or remove files have in common.
rule local:
    conda:
        "../envs/shell.yaml"
    params:
        python=config["python"],
        job="publish",
        spec=config["jobs"].spec,
    shell:
        "{params.python:q} -P -m peakstaff.pipeline.jobs {params.job} {params.spec:q} {log:q}"
