"""Execute the notebooks, each in a kernel of its own, and with --save keep what they draw.

Notebooks that share a kernel share more than variables: print options, warning filters, caches and
patched modules. One can then pass only because another ran first. So each gets its own process.
`make figures` runs them and saves their outputs. `make test` runs them, and saves nothing.
"""

import asyncio
import multiprocessing
import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any
from unittest.mock import patch

from wecnb.base.storage import write_file

_LIBRARIES = """ipykernel.kernelapp nbformat numba.np.arraymath numba.np.linalg numba.typed cma
numba.parfors.parfor pandas plotly.graph_objects scipy.optimize scipy.spatial scipy.stats shapely"""
# Show a Series as a table, and a warning without the path of the file that gave it.
_START_UP = """
get_ipython().display_formatter.formatters["text/html"].for_type(
    __import__("pandas").Series,
    lambda column: column.to_frame(column.name or "").to_html(max_rows=60),
)
__import__("warnings").formatwarning = lambda text, kind, *_, **__: f"{kind.__name__}: {text}\\n"
__import__("pandas").options.display.max_columns = 30
"""


def _serve(connection: str, folder: Path) -> None:
    from ipykernel.kernelapp import IPKernelApp

    def follow_parent(parent: Any) -> None:
        parent.join()
        os._exit(1)

    Thread(target=follow_parent, args=[multiprocessing.parent_process()], daemon=True).start()
    os.chdir(folder)
    multiprocessing.set_start_method(None, force=True)  # the chapter gets Python's usual one
    options = ["-f", connection, "--log-level=CRITICAL", "--HistoryManager.enabled=False"]
    IPKernelApp.launch_instance(options, exec_lines=[_START_UP])


def _start_kernel(connection: str, folder: Path) -> Any:
    """Importing the libraries takes longer than most chapters, so fork a server that has them."""
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload(_LIBRARIES.split())
    # This renderer saves a figure as data, without Plotly's 5 MB script.
    quiet = {"PLOTLY_RENDERER": "plotly_mimetype", "NUMBA_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    kernel = context.Process(target=_serve, args=(connection, folder))
    with patch.dict(os.environ, quiet | {"PATH": search_path}):
        kernel.start()
    return kernel


_WIDGET = "application/vnd.jupyter.widget-view+json"  # dropped: it is nothing without its kernel


async def _execute(notebook: Any, folder: Path) -> None:
    from jupyter_client.asynchronous.client import AsyncKernelClient
    from jupyter_client.connect import write_connection_file
    from nbclient import NotebookClient

    class Line(AsyncKernelClient):
        async def is_alive(self) -> bool:
            return bool(kernel.is_alive())

        _async_is_alive = is_alive

    with TemporaryDirectory() as private:
        local: Any = {"transport": "ipc", "ip": f"{private}/kernel"} if os.name == "posix" else {}
        connection, _ = write_connection_file(
            f"{private}/kernel.json", key=os.urandom(16).hex().encode(), **local
        )
        kernel = _start_kernel(connection, folder)
        client = NotebookClient(notebook, record_timing=False, coalesce_streams=True)
        client.kc = line = Line(connection_file=connection)
        try:
            line.load_connection_file()
            line.start_channels(stdin=False, hb=False, control=False)
            await line.wait_for_ready(timeout=300)
            for index, cell in enumerate(notebook.cells):
                await client.async_execute_cell(cell, index)
                if cell.cell_type == "code":
                    cell.outputs = [o for o in cell.outputs if _WIDGET not in o.get("data", {})]
        finally:
            kernel.kill()
            kernel.join()
            line.stop_channels()


async def _passes(path: Path, save: bool, cores: asyncio.Semaphore) -> bool:
    import nbformat
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    async with cores:
        started, notebook = time.perf_counter(), nbformat.read(path, 4)
        try:
            await _execute(notebook, path.parent.resolve())
        except (CellExecutionError, DeadKernelError) as error:
            print(f"FAILED {path}\n{error}", flush=True)
            return False
    if save:
        from nbdev.clean import clean_nb

        clean_nb(notebook)
        write_file(path, nbformat.writes(notebook) + "\n")
    print(f"ok {time.perf_counter() - started:4.0f} s  {path}", flush=True)
    return True


# These folders go first, so that no core is left alone with a long chapter at the end.
_LONGEST = ("course", "results", "kernel", "study", "search")


def rerun(paths: list[Path], save: bool, cores: int = 1) -> int:
    """Execute some notebooks, `cores` at a time. Report on each, and return how many passed."""

    async def queue() -> int:
        free = asyncio.Semaphore(cores)
        return sum(await asyncio.gather(*(_passes(path, save, free) for path in paths)))

    from jupyter_core.utils import run_sync  # unlike asyncio.run, it works where a loop is running

    return run_sync(queue)()


def rerun_all(*paths: str, save: bool = False) -> None:
    """Execute some notebooks, or all under `nbs/`, and exit with an error if any fails."""
    from wecnb.search.optimise import compile_kernels

    compile_kernels()
    chapters = sorted(
        p for p in Path("nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts
    )
    found = [*map(Path, paths)] or sorted(chapters, key=lambda p: p.parts[1] not in _LONGEST)
    passed = rerun(found, save, min(os.cpu_count() or 1, 8))
    print(f"{passed} of {len(found)} notebooks ran without error")
    if passed < len(found):
        sys.exit(1)


if __name__ == "__main__":
    rerun_all(*(each for each in sys.argv[1:] if each != "--save"), save="--save" in sys.argv)
