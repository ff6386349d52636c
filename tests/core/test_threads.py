import threading

import pytest

from arrayview.core.threads import in_threads


def test_the_caller_takes_on_items_while_the_first_is_unfinished_and_the_order_is_kept():
    begun, second_done, by = threading.Event(), threading.Event(), {}

    def work(number):
        by[number] = threading.current_thread()
        if number == 0:
            begun.set()
            assert second_done.wait(30)
        second_done.set()
        return 2 * number

    def items():
        yield 0
        assert begun.wait(30)
        yield from range(1, 9)

    assert list(in_threads(work, items())) == list(range(0, 18, 2))
    assert by[1] is threading.current_thread() is not by[0]


def test_an_error_comes_in_its_turn_and_only_a_few_items_are_read_ahead():
    items = iter(range(100))
    results = in_threads(lambda number: 6 // (3 - number), items)
    assert [next(results) for _ in range(3)] == [2, 3, 6]
    with pytest.raises(ZeroDivisionError):
        next(results)
    assert next(items) < 10
