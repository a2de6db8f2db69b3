"""Settings that the library's functions share."""

from reduce.driver.options import Executor, Options, run_here

__all__ = ["Executor", "Options", "run_here"]
