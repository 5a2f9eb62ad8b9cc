"""A worker's word is checked: honest replies arrive intact, and forged ones are refused."""

import io
import pickle

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._contract import Contract
from harness._programs.sandbox import replies, wire
from tests.programs.sandbox.workers import failure, printed, request, sampler

quick = settings(derandomize=True, database=None, deadline=None, max_examples=200)


class Recorded:
    def __init__(self, data):
        self.stream = io.BytesIO(data)

    def receive(self, count):
        data = bytearray(count)
        self.receive_into(memoryview(data))
        return data

    def receive_into(self, view):
        if self.stream.readinto(view) < len(view):
            raise EOFError


def framed(body):
    body = body if isinstance(body, bytes) else msgspec.json.encode(body)
    return wire.LENGTH.pack(len(body)) + body


def message(counts=(2, 3), consumed=(2, 3), trailing=(), **changes):
    header = {"type": "Drawn", "dtype": "float64", "shape": [5], "calls": 2} | changes
    arrays = (np.arange(5.0), counts, [np.nan] * 2, consumed, [0, 0], np.array(trailing, float))
    return framed(header) + b"".join(np.asarray(array).tobytes() for array in arrays)


def read(data, asked=None, own_size=False):
    source = Recorded(data)
    answer = replies.read_answer(source)
    if not isinstance(answer, wire.Drawn):
        return answer
    asked = asked or request(2, 3, record_uniforms=True)
    return replies.read_reply(
        source,
        answer,
        asked,
        own_size=own_size,
        contract=Contract(task="t", function="f", parameters=()),
    )


def test_an_honest_reply_is_read():
    reply = read(message(uniforms=1, trailing=[0.5], library={"normal": "rng.normal"}))
    assert reply.values.tolist() == [0, 1, 2, 3, 4]
    assert reply.counts.tolist() == [2, 3]
    assert reply.uniforms.tolist() == [0.5]
    assert reply.library == {"normal": "rng.normal"}


FORGERIES = {
    "objects": message(dtype="O"),
    "negative length": message(shape=[-5]),
    "three dimensions": message(shape=[5, 1, 1]),
    "columns": message(shape=[1, 5]),
    "calls": message(calls=2**40),
    "counts that do not add up": message(counts=(2, 2)),
    "negative count": message(counts=(6, -1)),
    "negative tally": message(consumed=(-1, 0)),
    "too many uniforms": message(uniforms=2**40),
    "uniforms that are not": message(uniforms=1, trailing=[np.nan]),
    "huge number": message(steps=10**30),
    "a verdict of its own": message(verdict="pass"),
    "huge header": wire.LENGTH.pack(2**31),
    "deep header": framed(b'{"x":' + b"[" * 100_000),
    "not UTF-8": framed(b'{"type":"Failed","kind":"error","message":"\xff"}'),
    "a pickle": framed(pickle.dumps(wire.Ready())),
}


@pytest.mark.parametrize("data", FORGERIES.values(), ids=FORGERIES)
def test_a_forged_reply_is_refused(data):
    with pytest.raises(replies.Malformed):
        read(data)


@pytest.mark.parametrize("own_size", [False, True])
def test_an_absurd_size_is_refused_before_any_of_it_is_read(own_size):
    header = framed({"type": "Drawn", "dtype": "float64", "shape": [10**12], "calls": 1})
    with pytest.raises(replies.TooLong, match="1,000,000,000,000 values"):
        read(header, request(5), own_size)


@quick
@given(st.lists(st.tuples(st.integers(0, len(message()) - 1), st.integers(0, 255)), max_size=4))
def test_a_damaged_reply_is_refused_or_consistent(damage):
    data = bytearray(message())
    for position, byte in damage:
        data[position] = byte
    try:
        reply = read(bytes(data))
    except (replies.Malformed, EOFError):
        return
    assert reply.counts.min() >= 0
    assert reply.counts.sum() == len(reply.values)


@quick
@given(st.text(st.characters(), max_size=60), st.integers(10, 40))
def test_clipped_text_fits_and_can_be_stored(text, most):
    clipped = wire.clip(text, most)
    assert len(clipped) <= most
    assert msgspec.json.decode(msgspec.json.encode(clipped)) == clipped


def test_long_text_is_cut():
    answer = read(framed({"type": "Failed", "kind": "error", "message": "x" * 100_000}))
    assert len(answer.message) <= wire.MESSAGE_CHARACTERS


def forging(data):
    """Send bytes down the worker's channel, ahead of its own reply."""
    return f"""
        import stat
        for descriptor in range(3, 256):
            try:
                if stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                    os.write(descriptor, {data!r})
            except OSError:
                pass
    """


def test_a_pickle_from_a_worker_is_never_loaded(tmp_path):
    trap = b"cos\nmkdir\n(V" + bytes(tmp_path / "sprung") + b"\ntR."
    refusal = failure(forging(framed(trap)))
    assert (refusal.kind, "interfered" in refusal.message) == ("error", True)
    assert not (tmp_path / "sprung").exists()
    pickle.loads(trap)
    assert (tmp_path / "sprung").exists()


def test_a_worker_cannot_excuse_itself():
    excuse = framed({"type": "Failed", "kind": "unavailable", "message": "R is not installed"})
    assert failure(forging(excuse)).kind == "error"


def test_an_answer_to_another_question_is_an_error():
    assert "another question" in failure(forging(framed({"type": "Ready"}))).message


def test_half_a_reply_times_out():
    body = forging(message()[:20]) + "    import select; select.select([], [], [], 20)"
    assert failure(body, seconds=0.3).kind == "timeout"


def test_a_result_that_is_far_too_long_says_so():
    refusal = failure("n = 2_000_000")
    assert refusal.kind == "shape"
    assert "2,000,000 values for n = 5" in refusal.message


def test_a_result_that_is_a_little_too_long_reaches_the_judge():
    with sampler("n *= 2") as opened:
        assert opened.draw(request(5, 7)).counts.tolist() == [10, 14]


@pytest.mark.parametrize("dtype", ["float64", "float32", "int64", "uint64"])
def test_draws_keep_every_bit(dtype):
    top = np.iinfo(dtype).max if "int" in dtype else 1 / 3
    with sampler(f"import numpy; return numpy.full(n, {top!r}, {dtype!r})") as opened:
        values = opened.draw(request(300_000)).values
    assert values.dtype == dtype
    assert np.array_equal(values, np.full(300_000, top, dtype))


def test_patches_reach_neither_the_grader_nor_the_next_worker():
    look = "import scipy.stats; print(scipy.stats.kstest is None)"
    assert printed(f"import scipy.stats; scipy.stats.kstest = None; {look}") == "True"
    assert printed(look) == "False"


def test_a_copy_made_by_forking_does_not_answer_too():
    with sampler("child = os.fork()\nif child: os.waitpid(child, 0)") as opened:
        assert [len(opened.draw(request(n)).values) for n in (3, 4, 5)] == [3, 4, 5]
