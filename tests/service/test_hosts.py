"""A head and two nodes with a network between them. The faults themselves are in between_hosts.py."""

from pathlib import Path

import pytest

from tests.namespaces import apart, passes, pytest_on, skip_unless_allowed
from tests.service.network import dropping_rules
from tests.tools import program


@pytest.mark.hosts
@pytest.mark.timeout(1_200)
def test_faults_between_hosts_change_no_answer(index, lone_index):
    links = "ip link add name bridge0 type bridge && ip link add name port0 type veth peer name port1"
    skip_unless_allowed("sh", "-c", links)
    skip_unless_allowed(program("nft"), dropping_rules("trial", "numgen random mod 2 == 0"))
    faults = pytest_on(Path(__file__).with_name("between_hosts.py"))
    assert passes(apart(*faults), SHARDED_INDEX=str(index), LONE_INDEX=str(lone_index))
