from types import SimpleNamespace

import pytest

from evoquay.plugins.tuning.design.ablation import _Pass


@pytest.mark.parametrize(("parts", "blocks", "may_go"), [(12, 3, False), (12, 12, True), (1, 0, True)])
def test_many_parts_go_at_once_only_on_as_many_runs(parts, blocks, may_go):
    """No run shows a loss here, but three runs cannot show that of twelve parts. One part has been tried alone."""
    table = SimpleNamespace(run=lambda field, _: field, lead=lambda *_: None)
    ablation = SimpleNamespace(_table=table, _winner="winner", _is_negligible=lambda _: True)
    assert _Pass._holds_its_own(ablation, "shorter", [("part",)] * parts, list(range(blocks))) == may_go
