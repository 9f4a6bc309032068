"""The calibration, with the summaries that release 1's chapter on controls asks of it."""

from tickreturns.beyond import calibration
from tickreturns.beyond.controls import order_book_tests


class _Calibration(calibration.Calibration):
    @property
    def reference_size(self) -> int:
        return self.sizes[-1]

    def least_right(self, size: int) -> float:
        return min(self.right(name, size, test) for name, test in order_book_tests())

    def most_wrong(self) -> float:
        tests = order_book_tests()
        return max(self.wrong(name, size, test) for name, test in tests for size in self.sizes)


def stored_calibration() -> calibration.Calibration:
    return _Calibration(**vars(calibration.stored()))
