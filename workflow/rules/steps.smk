"""Each step that writes something becomes one rule, named `<study>_<step>`."""

from capdyn.workflow import durations


def define(step):
    rule:
        name: step.rule
        localrule: step.short  # on a cluster, it ends sooner than a queue would start it
        input:
            unpack(step.inputs),
            **step.read,
        output: **step.written
        params: recipe=step.recipe
        log: step.log
        threads: lambda wildcards: step.threads_on(shared_cores())
        resources: **step.resources
        priority: round(durations.usual(step.rule).ahead)
        conda: ENVIRONMENT
        script: str(PROJECT / step.script)


def shared_cores():
    """None on a cluster, where a job has its cores to itself."""
    return None if workflow.non_local_exec or workflow.remote_exec else workflow.resource_settings.cores


for step in project.steps():
    if step.written:
        define(step)
    elif step.short:  # its study spells the rule out
        workflow.localrules(*{step.rule} & {each.name for each in workflow.rules})
