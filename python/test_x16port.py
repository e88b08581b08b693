"""The module against transcripts of the protocol. tests/sandbox runs it against the emulator."""

import io
import json
import subprocess
import sys
import unittest
from pathlib import Path

import x16port
from x16port import Device, DeviceError, Input, LineFormat, OpenDrain, Output, Tristate

START = "start 3 8000000"


def talk(device, *requests):
    """Returns the description, and the lines after it."""
    answers = io.StringIO()
    device.serve(io.StringIO("".join(line + "\n" for line in requests)), answers)
    first, *rest = answers.getvalue().splitlines()
    return json.loads(first.removeprefix("describe ")), rest


class FlipFlop(Device):
    """Half of a 74HC74.

    More text, which is no part of the help.
    """

    clock = Input("PA0", help="Rising edge")
    q = Output("PA1")
    state = False

    def event(self):
        self.state ^= self.clock.rose
        self.q.drive(self.state)


class DescriptionTest(unittest.TestCase):
    def test_it_comes_from_the_class(self):
        description, _ = talk(FlipFlop())
        self.assertEqual((description["name"], description["about"]), ("flip-flop", "Half of a 74HC74."))
        self.assertEqual(
            description["pins"],
            [
                {"name": "clock", "direction": "input", "default": "PA0", "help": "Rising edge"},
                {"name": "q", "direction": "output", "default": "PA1", "help": ""},
            ],
        )

    def test_inherited_pins_come_first(self):
        class More(FlipFlop):
            not_q = OpenDrain()
            reset_ = Tristate()

        self.assertEqual([pin["name"] for pin in talk(More())[0]["pins"]], ["clock", "q", "not-q", "reset"])

    def test_a_pin_cannot_hide_a_callback(self):
        class Clash(Device):
            reset = Input()

        with self.assertRaisesRegex(TypeError, "call it reset_"):
            talk(Clash())

    def test_a_pin_is_not_its_level(self):
        device = FlipFlop()
        talk(device, START)
        with self.assertRaisesRegex(TypeError, r"self\.clock\.high"):
            device.q.drive(not device.clock)
        with self.assertRaisesRegex(TypeError, r"self\.clock\.high"):
            device.q.drive(device.clock != 1)
        self.assertEqual({device.clock: "clock", device.q: "q"}[device.q], "q")
        with self.assertRaisesRegex(AttributeError, r"self\.q\.drive\("):
            device.q = True

    def test_options_arrive_typed(self):
        class Typed(Device):
            count = x16port.integer(min=1)
            gain = x16port.number(1.5)
            write_protect = x16port.boolean()
            parity = x16port.choice(["odd", "even"], "odd")
            motto = x16port.text("")
            image = x16port.path("a.bin")

        device = Typed()
        values = ["count -3", "gain 2", "write-protect 0", "parity even", r"motto  a\\n\n", "image b c"]
        description, _ = talk(device, *(f"option {value}" for value in values), START)
        self.assertEqual([option["required"] for option in description["options"]], [True] + [False] * 5)
        self.assertEqual(
            (device.count, device.gain, device.write_protect, device.parity, device.motto, device.image),
            (-3, 2.0, False, "even", " a\\n\n", Path("b c")),
        )


class AnswerTest(unittest.TestCase):
    def test_only_changes_are_said(self):
        events = ["event 0 1 0 0 0", "event 125 2 1 1 1", "event 250 2 2 1 1"]
        _, lines = talk(FlipFlop(), START, *events, "cleanup 1", "event 375 2 3 1 1")
        self.assertEqual(lines, ["done", "drive 2 0", "done", "drive 2 2", "done", "done", "done"])

    def test_what_init_sets_waits_for_the_first_event(self):
        class Early(Device):
            pin = Tristate()

            def init(self):
                self.pin.pull(False)
                self.wake_in(1e9 / 3)

        _, lines = talk(Early(), START, "event 0 1 1 0 0")
        self.assertEqual(lines, ["done", "pull 0 1", "wake 333333333", "done"])

    def test_a_report_changes_nothing(self):
        class Shown(Device):
            pin = Output()

            def report(self):
                self.set_state("screen", "a\nb")
                self.pin.drive(True)
                self.stop()

        _, lines = talk(Shown(), START, "report 0 0 0 0 0", "event 1 4 0 0 0")
        self.assertEqual(lines, ["done", r"state screen a\nb", "done", "done"])

    def test_a_report_can_fail_the_run(self):
        class Faulty(Device):
            def report(self):
                self.fail("bad")

        self.assertEqual(talk(Faulty(), START, "report 0 0 0 0 0")[1], ["done", "log 1 bad", "fail", "done"])

    def test_the_stream_is_asked_and_answers(self):
        class Serial(Device):
            def event(self):
                self.seen = [self.receive(), self.receive(), self.input_ended, self.receive(), self.input_ended]
                self.seen += [self.send(65), self.line_format(LineFormat(300))]

        device = Serial()
        _, lines = talk(device, START, "event 0 8 0 0 0", "0", "-1", "-2", "0", "9600 7 2 1 0")
        self.assertEqual(lines, ["done", *["receive"] * 3, "send 65", "format 300 8 0 1 0", "done"])
        self.assertEqual(device.seen, [0, None, False, None, True, False, LineFormat(9600, 7, 2)])

    def test_a_device_error_is_passed_on(self):
        class Refusing(Device):
            def init(self):
                raise DeviceError("no fuse")

        self.assertEqual(talk(Refusing(), START)[1], ["error no fuse"])

    def test_later_additions_to_the_protocol_are_passed_over(self):
        _, lines = talk(FlipFlop(), START + " 5", "novelty 1 two", "event 0 1 0 0 0 9")
        self.assertEqual(lines, ["done", "done", "drive 2 0", "done"])


class ScriptTest(unittest.TestCase):
    def test_run_by_hand_it_says_how_to_attach_it(self):
        command = [sys.executable, "-B", "-c", "import x16port; x16port.Device.run()"]
        result = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True, check=False)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("-user-peripheral process,run=", result.stderr)
