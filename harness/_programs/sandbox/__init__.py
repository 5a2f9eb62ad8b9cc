"""The only place that runs submitted code.

    grader ─order→ clean parent ─fork→ worker ─exec→ Rscript
       └──────── requests and replies ────┘

In the grader: `sampler`, `connection`, `replies`, `clock`, `endings`, `forked` and `spawned`.
In the clean parent: `parent` and `ward`. In a worker: `worker`.
The guards: `confinement` applies `landlock`, `seccomp` and `resources`; `probe` tries them out.
"""
