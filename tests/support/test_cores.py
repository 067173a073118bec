import threading

from reserving.support import cores


def test_threaded_work_starts_no_threads_of_its_own(monkeypatch):
    monkeypatch.setattr(cores, "machine_cores", lambda: 4)

    def stays_on_its_thread(_):
        inner = set(cores.threaded(lambda _: threading.get_ident(), range(5)))
        return inner == {threading.get_ident()}

    assert all(cores.threaded(stays_on_its_thread, range(3)))
    assert cores.threads() == 4
