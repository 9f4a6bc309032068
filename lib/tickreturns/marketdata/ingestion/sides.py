"""A side given as true or false, where only the quotes can show which of the two is the buyer."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from tickreturns.common.errors import ContentError
from tickreturns.marketdata.executions.session import Session
from tickreturns.marketdata.feeds.common.chunks import TRUE_OR_FALSE_SIDES, WHICH_IS_THE_BUYER

FEWEST_CASES = 3


def with_sides_resolved(sessions: Iterable[Session]) -> Iterator[Session]:
    """One file's sessions, with such sides turned round if the quotes say so.

    Sessions wait until three quarters of the trades so far favour one reading.
    """
    waiting: list[Session] = []
    agreeing = opposing = direction = 0
    for session in sessions:
        if not session.info.account.notices.get(TRUE_OR_FALSE_SIDES):
            yield session
            continue
        waiting.append(session)
        if not direction:
            price, bid, ask = session.price, session.bid, session.ask
            judged = (bid > 0) & (bid <= price) & (price <= ask)
            agreement = np.sign((price - bid) - (ask - price)) * session.side * judged
            agreeing += int(np.count_nonzero(agreement > 0))
            opposing += int(np.count_nonzero(agreement < 0))
            if abs(agreeing - opposing) >= max(FEWEST_CASES, (agreeing + opposing) / 2):
                direction = 1 if agreeing > opposing else -1
        if direction:
            yield from (replace(held, side=held.side * direction) for held in waiting)
            waiting.clear()
    if waiting:
        raise ContentError(WHICH_IS_THE_BUYER)
