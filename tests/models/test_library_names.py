import pytest

import models


def test_every_exported_name_loads_and_no_other_does():
    assert all(getattr(models, name) is not None for name in models.__all__)
    assert set(models.__all__) <= set(dir(models))
    with pytest.raises(AttributeError, match="forcast"):
        _ = models.forcast
