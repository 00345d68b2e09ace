"""What can be checked of deploy/ without a container engine."""

import configparser
import json
import re
import shlex
import subprocess
import sys
from importlib.metadata import version

import kubernetes_validate
import yaml

from placegraph.model.settings import Settings
from scripts.surface import command_surface
from tests.tools import ROOT, program

DEPLOY = ROOT / "deploy"


def test_compose_fits_its_schema():
    subprocess.run(
        [
            sys.executable,
            "-m",
            "check_jsonschema",
            "--builtin-schema=vendor.compose-spec",
            DEPLOY / "compose.yaml",
        ],
        check=True,
    )


def test_the_pods_and_the_service_fit_the_schemas_of_kubernetes():
    cluster, service = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    groups = [cluster["spec"]["headGroupSpec"], *cluster["spec"]["workerGroupSpecs"]]
    pods = [{"apiVersion": "v1", "kind": "Pod", **group["template"]} for group in groups]
    for resource in (*pods, service):
        kubernetes_validate.validate(resource, kubernetes_validate.utils.latest_version(), strict=True)
    assert service["spec"]["selector"] == pods[-1]["metadata"]["labels"]


def test_the_image_copies_what_exists_and_does_not_run_as_root():
    steps = [
        shlex.split(line)
        for line in re.findall(r"^(?:COPY|USER) .*", (DEPLOY / "Dockerfile").read_text(), re.M)
    ]
    copied = [name for step in steps if step[0] == "COPY" and step[1][0] != "-" for name in step[1:-1]]
    allowed = (ROOT / ".dockerignore").read_text().split()
    assert copied and all((ROOT / name).exists() and f"!{name}" in allowed for name in copied)
    assert steps[-1] == ["USER", "10001"]


def test_every_variable_named_is_a_setting():
    text = "".join(path.read_text() for path in DEPLOY.iterdir())
    settings = {line.partition("$")[2] for line in command_surface() if line.startswith("command serve $")}
    assert set(re.findall(r"PLACEGRAPH_\w+", text)) - settings == {"PLACEGRAPH_DATA", "PLACEGRAPH_CACHE_DIR"}


def test_promtool_accepts_the_rules_the_dashboard_and_the_configuration(tmp_path):
    panels = json.loads((DEPLOY / "grafana.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    rules = [{"record": f"panel:{number}", "expr": query} for number, query in enumerate(queries)]
    (dashboard := tmp_path / "dashboard.yml").write_text(
        yaml.safe_dump({"groups": [{"name": "all", "rules": rules}]})
    )
    subprocess.run([program("promtool"), "check", "rules", DEPLOY / "alerts.yml", dashboard], check=True)
    subprocess.run(
        [program("promtool"), "check", "config", "--syntax-only", DEPLOY / "prometheus.yml"], check=True
    )


def test_every_file_names_the_same_image():
    text = "".join(path.read_text() for path in DEPLOY.iterdir())
    assert set(re.findall(r"(?:image:|-t) (placegraph\S*)", text)) == {f"placegraph:{version('placegraph')}"}


def test_a_gateway_has_time_to_drain_before_its_node_or_its_process_is_killed():
    cluster, _ = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    pod = cluster["spec"]["workerGroupSpecs"][-1]["template"]["spec"]
    node, gateway = (int(each["lifecycle"]["preStop"]["exec"]["command"][1]) for each in pod["containers"])
    assert gateway + Settings.drain_seconds < node < pod["terminationGracePeriodSeconds"]
    (unit := configparser.ConfigParser(interpolation=None)).read(DEPLOY / "placegraph.service")
    assert unit["Service"]["KillMode"] == "mixed"
    assert int(unit["Service"]["TimeoutStopSec"]) > Settings.drain_seconds


def test_no_pod_needs_a_shared_disk_and_each_has_room_for_its_copies():
    cluster, _ = yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
    pods = [group["template"]["spec"] for group in cluster["spec"]["workerGroupSpecs"]]
    settings = {each["name"]: each.get("value") for each in pods[-1]["containers"][-1]["env"]}
    assert settings["PLACEGRAPH_INDEX"].startswith("s3://")
    for pod in pods:
        volumes = {volume["name"]: volume["emptyDir"] for volume in pod["volumes"]}
        for container in pod["containers"]:
            mounts = {mount["mountPath"]: volumes[mount["name"]] for mount in container["volumeMounts"]}
            limit = mounts[settings["PLACEGRAPH_COPIES_DIR"]]["sizeLimit"]
            assert int(settings["PLACEGRAPH_COPIES_MB"]) < 1_024 * int(limit.removesuffix("Gi"))
