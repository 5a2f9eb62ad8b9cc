import ast
import io
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from harness._programs.intake.chunks import read_chunks
from harness._programs.intake.classes import read_class
from harness._programs.intake.exported import read_script
from harness._programs.intake.ids import with_unique_ids
from harness._programs.intake.magics import plain_python
from harness._programs.intake.notebooks import read_notebook
from harness._programs.intake.text import decode
from harness._programs.intake.tree import File
from harness._programs.places import authors_line
from tests.programs.intake.making import CODE, notebook, zipped

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def read(files):
    nodes = [File(name, len(data), io.BytesIO(data).getvalue) for name, data in files.items()]
    return with_unique_ids(read_class(nodes))


@seeded
@given(st.binary(max_size=60))
def test_any_bytes_decode_to_text_that_can_be_stored(data):
    text = decode(data)
    assert "\r" not in text
    assert text.encode().decode() == text


@seeded
@given(
    st.text("a \n\té€ß学😀\u2028"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_unicode_comes_back(text, encoding):
    assert decode(f"#{text}\n".encode(encoding)) == f"#{text}\n"


@seeded
@given(st.lists(st.text("aAé .-2:_*", min_size=1, max_size=4), unique=True, max_size=8))
def test_every_file_gets_one_row_with_an_id_of_its_own_in_any_order(stems):
    files = {f"s{stem}.py": CODE.encode() for stem in stems}
    found = read(files)
    assert sorted(each.origin for each in found) == sorted(files)
    assert len({each.id.casefold() for each in found}) == len(files)
    assert read(dict(reversed(files.items()))) == found


SAMPLES = {"a.zip": zipped({"d/a.py": CODE}), "a.ipynb": notebook(CODE, "%ls").encode()}


@settings(seeded, max_examples=400)
@given(st.sampled_from(sorted(SAMPLES)), st.integers(0, 400), st.binary(max_size=3), st.booleans())
def test_a_damaged_file_gives_code_or_a_reason(name, position, patch, is_cut):
    data = SAMPLES[name]
    position %= len(data)
    [found] = read({name: data[:position] + patch + data[position + len(patch) :] * (not is_cut)})
    assert found.program.files or found.refusal or found.attention


STATEMENTS = ["a = (1\n% b\n!= c)", "s = '''\n!x\n'''", "t = '%s?' % u  # why?", "cd = ls - 1"]
STATEMENTS += [
    "if a:\n    b = 1 \\\n    %c",
    'q = "\\""',
    "ls and cd",
    "k = f(a,\n b)",
    "z = '''\\''''",
]
MAGICS = ["%ls", "!echo (", "f?", "%timeit f('", "pip install it"]


@seeded
@given(st.lists(st.sampled_from(STATEMENTS + MAGICS), max_size=8))
def test_magics_go_and_python_stays(lines):
    python = [line for line in lines if line in STATEMENTS]
    assert ast.dump(ast.parse(plain_python("\n".join(lines)))) == ast.dump(
        ast.parse("\n".join(python))
    )


@seeded
@given(st.lists(st.text('ab"\\[]:,\n', max_size=12), min_size=1, max_size=5))
def test_salvage_finds_the_cells_that_parsing_does(cells):
    whole = notebook(*cells)
    assert read_notebook("a", whole[:-1]).files == read_notebook("a", whole).files


@seeded
@given(st.lists(st.tuples(st.booleans(), st.integers(0, 3)), max_size=8))
def test_chunk_lines_stay_where_they_were(parts):
    lines, expected, numbers = [], {}, count()
    for is_code, length in parts:
        body = [f"x <- {next(numbers)}" for _ in range(length)]
        if is_code:
            expected |= dict(enumerate(body, len(lines) + 1))
        lines += ["```{r}", *body, "```"] if is_code else body
    text = "".join(file.text for file in read_chunks("a.Rmd", "\n".join(lines)).files)
    assert {i: line for i, line in enumerate(text.split("\n")) if line} == expected


FRAGMENTS = [
    *("```{r}", "```{r a, eval=F}", "```{python b}", "```{r, ref.label='a'}", "```", "> ```", ""),
    *("<<a>>", "<<b>>", "<<a>>=", "@", "#| eval:", "`r x <- 1", "`", "---", "params:", "  n: 1"),
    *("opts_chunk$set(eval=F", "x <- runif(1)", "def f():", "  !ls \\", "%run", "%time", "# %%R"),
    "# Commented out IPython magic",
    "get_ipython().run_cell_magic('timeit', '', 'a\\rb\\n\\n')",
    "get_ipython().run_cell_magic('R', '-i x\\n', '')",
]


@seeded
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=14))
def test_any_line_of_code_has_a_place_in_its_document(lines):
    for read in read_chunks, read_script:
        for file in read("a", "\n".join(lines)).files:
            for number, code in enumerate(file.text.split("\n"), 1):
                assert not code or 0 < authors_line(file, number) <= len(lines)
