import pytest

from support.sanitized import build_sanitized


@pytest.fixture(scope="module", params=["", "FF_NARROW_MULTIPLIER"], ids=["wide", "narrow"])
def arithmetic(request):
    """Both ways of multiplying and dividing: a 64-bit processor's, and a Cortex-M0+'s."""
    return [f"-D{request.param}"] if request.param else []


@pytest.fixture(scope="module")
def build(tmp_path_factory, arithmetic, request):
    def build(source):
        return build_sanitized(request.path.with_name(source), tmp_path_factory.mktemp("native"), arithmetic)

    return build
