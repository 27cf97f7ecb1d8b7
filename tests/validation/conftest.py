from tests.cli.conftest import elowl

__all__ = ["elowl"]
