from tests.syntax.conftest import names

__all__ = ["names"]
