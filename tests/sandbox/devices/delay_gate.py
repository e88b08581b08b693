from x16port import Cause, Device, Input, Output, integer


class DelayGate(Device):
    """An inverter with a propagation delay."""

    a = Input("PA0")
    q = Output("PA1")
    delay = integer(300, min=1, help="In nanoseconds")
    events = 0

    def event(self) -> None:
        self.events += 1
        if self.a.changed:
            self.wake_in(self.delay)
        elif self.causes & (Cause.START | Cause.WAKE):
            self.q.drive(not self.a.high)

    def cleanup(self, is_poweroff: bool) -> None:
        self.log(f"{self.events} events")


DelayGate.run()
