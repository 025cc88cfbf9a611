"""Each notebook runs in a kernel of its own."""

import nbformat

from tools.rerun import rerun


def notebooks_of(folder, *codes):
    paths = [folder / f"{number}.ipynb" for number in range(len(codes))]
    for path, code in zip(paths, codes, strict=True):
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    return paths


def test_nothing_that_one_notebook_sets_reaches_the_next(tmp_path, capsys):
    paths = notebooks_of(tmp_path, "import numpy\nnumpy.height = 2", "import numpy\nnumpy.height")
    assert rerun(paths, save=False) == 1
    assert "no attribute 'height'" in capsys.readouterr().out


def test_a_kernel_that_dies_fails_only_its_own_notebook(tmp_path, capsys):
    assert rerun(notebooks_of(tmp_path, "import os\nos._exit(1)", "1 + 1"), save=False) == 1
    assert "Kernel died" in capsys.readouterr().out


def test_outputs_are_saved_on_request_with_tables_and_bare_warnings(tmp_path):
    code = "import numpy, pandas\nnumpy.log(0)\npandas.Series([1.5], ['a'])"
    (path,) = notebooks_of(tmp_path, code)
    before = path.read_text()
    assert rerun([path], save=False) == 1 and path.read_text() == before
    assert rerun([path], save=True) == 1
    assert "<table" in path.read_text() and '"RuntimeWarning: divide' in path.read_text()
