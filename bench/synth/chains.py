"""The same WorkflowTemplates from Hera. Prints the CPU time and peak memory that they took."""

import json
import resource
import sys
from pathlib import Path

from hera.workflows import DAG, Container, Env, Parameter, WorkflowTemplate
from hera.workflows import models as m


def confined(container: str) -> str:
    return (
        f"  - name: {container}\n    securityContext:\n      allowPrivilegeEscalation: false\n"
        "      capabilities:\n        drop:\n          - ALL\n"
    )


def chain(index: int, tasks: int) -> str:
    with WorkflowTemplate(
        name=f"chain-{index}",
        annotations={"argocd.argoproj.io/sync-wave": "1"},
        entrypoint="main",
        arguments=[m.Parameter(name="value")],
        service_account_name="bench-executor",
        security_context=m.PodSecurityContext(
            run_as_non_root=True,
            run_as_user=1000,
            run_as_group=1000,
            fs_group=1000,
            seccomp_profile=m.SeccompProfile(type="RuntimeDefault"),
        ),
        template_defaults=m.Template(pod_spec_patch=f"initContainers:\n{confined('init')}containers:\n{confined('wait')}"),
    ) as template:
        link = Container(
            name="link",
            image="busybox:1.37",
            command=["./link", "{{inputs.parameters.value}}", "/tmp/outputs/value"],
            env=[Env(name="HOME", value="/tmp")],
            inputs=[Parameter(name="value")],
            outputs=[Parameter(name="value", value_from=m.ValueFrom(path="/tmp/outputs/value"))],
            volumes=[m.Volume(name="tmp-outputs", empty_dir=m.EmptyDirVolumeSource())],
            volume_mounts=[m.VolumeMount(name="tmp-outputs", mount_path="/tmp/outputs")],
            security_context=m.SecurityContext(allow_privilege_escalation=False, capabilities=m.Capabilities(drop=["ALL"])),
        )
        with DAG(name="main", inputs=[Parameter(name="value")]):
            last = link(name="t0", arguments={"value": "{{inputs.parameters.value}}"})
            for number in range(1, tasks):
                task = link(name=f"t{number}", arguments={"value": last.get_parameter("value")})
                last = last.on_success(task)
    return template.to_yaml()


outdir, templates, tasks = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
outdir.mkdir(exist_ok=True)
(outdir / "bench.k8s.yaml").write_text("---\n".join(chain(index, tasks) for index in range(templates)))

usage = resource.getrusage(resource.RUSAGE_SELF)
print(json.dumps({"seconds": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss / 1024}))
