"""Running notebooks with papermill, in kernels that are alike for every user and can be stopped."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeVar

from maxmetro.errors import InputError
from maxmetro.files.output import write_file
from maxmetro.interrupts import held

if TYPE_CHECKING:  # Jupyter is slow to import, and a single report does without it
    from jupyter_client.manager import AsyncKernelManager
    from nbformat import NotebookNode

AT_A_TIME = 2
_Result = TypeVar("_Result")
_USERS_SETTINGS = ("PYTHONSTARTUP", "MPLBACKEND")


class ChapterError(RuntimeError):
    """Cells failed. The message names the chapter and the cell of each."""


class Kernels:
    """Runs jobs two at a time. Leaving the `with` block early ends those under way."""

    def __init__(self) -> None:
        self._managers: list[AsyncKernelManager] = []

    @contextmanager
    def running(
        self, jobs: Mapping[str, Callable[[], _Result]]
    ) -> Iterator[Iterator[tuple[str, Future[_Result]]]]:
        """Each job's name and outcome, as it ends."""
        pool = ThreadPoolExecutor(AT_A_TIME)
        names: dict[Future[_Result], str] = {}
        try:
            with held():
                names = {pool.submit(job): name for name, job in jobs.items()}
            yield ((names[future], future) for future in _as_completed(names))
        finally:
            with held():
                under_way = [future for future in names if not future.cancel()]
                # Again and again, since a job may not have started its kernel yet.
                while wait(under_way, timeout=0.1).not_done:
                    self._kill()
                pool.shutdown()

    def execute(
        self, path: Path, parameters: dict[str, Any], edited: NotebookNode | None = None
    ) -> NotebookNode:
        """Run one notebook, or an edited copy. A mistake in its input is raised as InputError."""
        import nbformat
        import papermill

        logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are reported below
        try:
            with TemporaryDirectory(prefix="maxmetro-", ignore_cleanup_errors=True) as private:
                source = path
                if edited is not None:
                    source = Path(private) / path.name
                    write_file(source, nbformat.writes(edited))
                executed: NotebookNode = papermill.execute_notebook(
                    source,
                    None,
                    parameters,
                    kernel_name="python3",
                    kernel_manager_class=self._manager_class(private),
                    progress_bar=False,
                    store_widget_state=False,
                    extra_arguments=["--log-level=CRITICAL", "--IPKernelApp.ignore_cwd=True"],
                )
        except papermill.PapermillExecutionError as error:
            failure = _failure(path, error)
            if error.ename in ("InputError", "BlockError", "NoSteadyStateError"):
                raise InputError(error.evalue) from failure
            raise failure from None
        except RuntimeError as error:
            raise ChapterError(f"{path.stem} failed: {error}") from None
        return executed

    def execute_past_errors(self, notebook: NotebookNode, cell_limit_s: int) -> str:
        """Fill in a notebook's outputs, in an empty folder. Says why if it ended early."""
        from nbclient import NotebookClient

        with TemporaryDirectory(prefix="maxmetro-", ignore_cleanup_errors=True) as private:
            client = NotebookClient(
                notebook,
                kernel_name="python3",
                kernel_manager_class=self._manager_class(private),
                resources={"metadata": {"path": private}},
                allow_errors=True,
                timeout=cell_limit_s,
                interrupt_on_timeout=True,
                store_widget_state=False,
                shutdown_kernel="immediate",
                extra_arguments=["--log-level=CRITICAL"],
                log=logging.Logger("unheard", logging.CRITICAL),
            )
            try:
                client.execute()
            except RuntimeError as error:
                return f"The run ended early: {error}."
        return ""

    def _manager_class(self, private: str) -> type[AsyncKernelManager]:
        from jupyter_client.kernelspec import KernelSpecManager
        from jupyter_client.manager import AsyncKernelManager

        managers = self._managers
        # An empty IPython folder has no startup files. A killed kernel's litter stays in it too.
        environment = {k: v for k, v in os.environ.items() if k not in _USERS_SETTINGS}
        environment |= {"IPYTHONDIR": private, "TMPDIR": private}

        class ThisPython(AsyncKernelManager):
            """Starts the interpreter that maxmetro is in, whatever kernels the user has."""

            def __init__(self, **options: Any) -> None:
                super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
                self.connection_file = str(Path(private) / "kernel.json")
                managers.append(self)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(**options, env=environment)

        return ThisPython

    def _kill(self) -> None:
        for manager in list(self._managers):
            if process := getattr(manager.provisioner, "process", None):
                process.kill()


def _as_completed(futures: Iterable[Future[_Result]]) -> Iterator[Future[_Result]]:
    """In short waits, since on Windows Ctrl-C cannot interrupt one."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, timeout=0.5, return_when=FIRST_COMPLETED)
        yield from done


def _failure(path: Path, error: Any) -> ChapterError:
    import nbformat

    sources = [cell.source for cell in nbformat.read(path, as_version=4).cells]
    # The run had added cells, which the reader's notebook lacks. So go by the text.
    places = [i for i, text in enumerate(sources[: error.cell_index + 1]) if text == error.source]
    where = f"cell {places[-1] + 1} of {len(sources)}" if places else "a worked solution"
    code = "\n".join(f"    {line}" for line in error.source.splitlines())
    return ChapterError(f"{path.stem} failed in {where}: {error.ename}: {error.evalue}\n{code}")
