"""What a run may spend, and the ways in which it is ended."""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gapso.problem.errors import InputError

LONGEST_BATCH = 0.01  # seconds, so that time limits and Ctrl-C are heeded
CUSTOMERS_PER_BUILD = 5000
IDLE_LOOKS, IDLE_SECONDS = 1000, 10.0  # a loop that only looks at the budget so long tries nothing
LATE_TRIES = 100  # enough to finish an iteration in good order
GRACE_SECONDS = 1.5  # for a method to heed Ctrl-C


class BudgetSpent(BaseException):
    """Ends a method that goes on trying. Not an Exception, lest the method catch it."""


class Budget:
    """Exactly one of `evaluations` and `seconds` is the limit."""

    def __init__(self, evaluations: int | None, seconds: float | None, customers: int) -> None:
        self._started, self._cpu_started = time.perf_counter(), time.thread_time()
        self._evaluations, self._seconds = evaluations, seconds
        self._rows_per_build = max(1, CUSTOMERS_PER_BUILD // customers)
        self._rows_per_batch = 1
        self.spent, self.stopped = 0, False
        self._looked_at, self._looks, self._idle_since = -1, 0, 0.0
        self._late_tries = 0

    @property
    def progress(self) -> float:
        if self._seconds is not None:
            return min(1.0, (time.perf_counter() - self._started) / self._seconds)
        return self.spent / (self._evaluations or 1)

    @property
    def done(self) -> bool:
        return (self.progress >= 1 or self.stopped) and self.spent > 0

    @property
    def cpu_seconds(self) -> float:
        return time.thread_time() - self._cpu_started

    def affordable(self, evaluations: int) -> int:
        """As many of these evaluations as the budget allows."""
        return (
            min(evaluations, self._evaluations - self.spent) if self._evaluations else evaluations
        )

    def batches(self, rows: int) -> Iterator[slice]:
        """Parts of a population to evaluate in one kernel call each, while the budget lasts.

        Their sizes follow the clock, and have no effect on the results.
        """
        self._end_if_overdue()
        first = 0
        while first < rows and not self.done:
            size = min(rows - first, self.affordable(self._rows_per_batch))
            started = time.perf_counter()
            yield slice(first, first + size)
            seconds_per_row = max((time.perf_counter() - started) / size, 1e-6)
            self._rows_per_batch = 1 + int(LONGEST_BATCH / seconds_per_row)
            first += size

    def slices(self, rows: int) -> Iterator[slice]:
        """Parts of a population to decode at once, since on a large problem that is slow too."""
        self._end_if_overdue()
        for first in range(0, rows, self._rows_per_build):
            if not self.done:
                yield slice(first, first + self._rows_per_build)

    def _end_if_overdue(self) -> None:
        self._late_tries += self.done
        if self._late_tries > LATE_TRIES:
            raise BudgetSpent

    def refuse_idling(self) -> None:
        """End a loop that keeps asking whether it is done, where only a try could make it so."""
        if self.spent != self._looked_at:
            self._looked_at, self._looks = self.spent, 0
        if self.done or (self._seconds and self.spent):
            return
        self._looks += 1
        if self._looks == 1:
            self._idle_since = time.perf_counter()
        elif self._looks > IDLE_LOOKS and time.perf_counter() - self._idle_since > IDLE_SECONDS:
            raise InputError(
                "the method keeps looping without trying anything, so its budget is never spent; "
                "call search.try_orders, try_keys or try_routes inside the loop"
            )


@contextmanager
def stop_on_interrupt(budget: Budget) -> Iterator[list[BaseException | None]]:
    """Ask the method to stop, and break in if it does not. The list stays empty without Ctrl-C,
    and otherwise ends with the exception that broke in, if one did.

    Raising at once could hit numba as it enters a kernel, which turns it into a SystemError.
    """
    interrupts: list[BaseException | None] = []
    insist = threading.Timer(GRACE_SECONDS, _thread.interrupt_main)
    insist.daemon = True

    def stop(_number: int, _frame: object) -> None:
        interrupts.append(None)
        budget.stopped = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
        insist.start()

    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield interrupts
    except (KeyboardInterrupt, SystemError) as error:
        if not interrupts:
            raise
        interrupts.append(error)
    finally:
        insist.cancel()
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
