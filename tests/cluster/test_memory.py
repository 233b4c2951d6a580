import pytest

from sidesway.cluster import memory
from sidesway.cluster.memory import child_limit, group_limits


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"memory.max": 800}),
        ("0::/job/step", {"job/memory.max": 800, "job/step/memory.max": "max"}),
        ("3:cpu:/\n4:memory:/slurm/job", {"memory/slurm/job/memory.limit_in_bytes": 800}),
        ("4:memory:/docker/id", {"memory/memory.limit_in_bytes": 800}),
    ],
    ids=["container", "job", "job, version 1", "container, version 1"],
)
def test_a_control_groups_limit_is_found(tmp_path, membership, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert group_limits(tmp_path) == [800]


def test_a_child_gets_less_than_its_container_or_job_unless_told_otherwise(monkeypatch):
    monkeypatch.setattr(memory, "group_limits", lambda: [900e6])
    assert 0 < child_limit() < 900e6
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "200")
    assert 0 < child_limit() < 200 << 20
    monkeypatch.setenv("SIDESWAY_MEMORY_LIMIT", "8")
    assert child_limit() == 8e9
