"""Noise on a wire, and bytes that arrive in any pieces."""

import math
import struct

from hypothesis import given
from hypothesis import strategies as st

from acquisition.modbus.discovery import discover
from acquisition.modbus.frames import MAX_REGISTERS, Frames, ReadRequest, Reply
from acquisition.modbus.models import LAYOUTS
from acquisition.pose.wire import Wire
from tests.acquisition.synthetic import damaged, seeded

WORDS = st.integers(0, 0xFFFF)
TCP_REPLY, RTU_REPLY = bytes.fromhex("00010000000701030400010002"), bytes.fromhex("010304000100022a32")
RTU_REQUEST = bytes.fromhex("010300000002c40b")


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def replies(numbered, data, size, count=2):
    frames, request = Frames(numbered), ReadRequest(1, "holding", 0, count)
    frames.encode(request)
    return [reply for piece in pieces(data, size) for reply in frames.decode(piece, request)]


@seeded
@given(st.lists(WORDS, min_size=1, max_size=MAX_REGISTERS), st.integers(1, 300))
def test_a_modbus_reply_is_read_in_any_pieces(words, size):
    data = struct.pack(f">3H3B{len(words)}H", 1, 0, 3 + 2 * len(words), 1, 3, 2 * len(words), *words)
    assert replies(True, data, size, len(words)) == [Reply(words)]


@seeded
@given(damaged(RTU_REPLY * 2), st.integers(1, 20))
def test_a_damaged_rtu_reply_never_gives_other_values(data, size):
    assert all(reply == Reply([1, 2]) for reply in replies(False, data, size))


@seeded
@given(st.binary(max_size=20) | st.sampled_from([b"\0", b"\1\3\xff", RTU_REQUEST]), st.integers(1, 30))
def test_noise_or_an_echo_before_an_rtu_reply_loses_nothing(noise, size):
    assert replies(False, (noise + RTU_REPLY) * 2, size) == [Reply([1, 2])] * 2


@seeded
@given(damaged(TCP_REPLY), st.integers(1, 20))
def test_a_damaged_tcp_reply_is_at_most_one_reply(data, size):
    assert len(replies(True, data, size)) <= 1


@seeded
@given(st.sampled_from(sorted(LAYOUTS)), st.integers(0, 400), st.lists(WORDS, min_size=1, max_size=9))
def test_a_sunspec_model_of_any_length_and_content_gives_finite_values(model_id, length, pattern):
    registers = [0x5375, 0x6E53, model_id, length, *(pattern * length)[:length], 0xFFFF, 0]

    def read(start, count):
        assert 0 < count <= MAX_REGISTERS
        assert start + count <= len(registers)
        return registers[start : start + count]

    _, (model,) = discover(read, 0)
    own, blocks = model.read(read)
    assert all(math.isfinite(value) for samples in (own, *blocks) for values in samples.values() for value in values)


@seeded
@given(st.lists(st.binary(max_size=30) | st.just(b"\xfd\x40\0\0\0\1\1\0\0\0"), max_size=6), st.integers(1, 100))
def test_noise_between_mavlink_frames_loses_none(noises, size):
    sender, receiver = Wire(), Wire()
    stream = b"".join(noise + sender.heartbeat() for noise in noises)
    received = [message.get_seq() for piece in pieces(stream, size) for message in receiver.feed(piece)]
    assert received == list(range(len(noises)))
