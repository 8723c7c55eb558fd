"""The only place that speaks to Dask, which is optional. It runs tasks on a cluster that someone else has started."""

import io
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import Any, TypeVar

from planner.program.monitor import ClusterError, Executor, Monitor, StoppedError, Threads
from planner.study.findings import refusal
from planner.version import VERSION

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_SECONDS_TO_CONNECT, _SECONDS_WITHOUT_WORKERS = 5.0, 20.0
_clients: dict[str, Any] = {}
_connecting = threading.Lock()


@dataclass(frozen=True)
class Cluster:
    address: str
    workers: int
    nearby: Executor

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """The task travels in the graph, and not as scattered data, so a lost worker's share is simply run again."""
        import distributed

        client, name = _client(self.address), f"hedgeplan-{uuid.uuid4().hex}"
        packed, monitors = _packed(task, name)
        parcel = client.submit(bytes, packed, key=name)
        futures = [client.submit(_run, parcel, item, key=f"{name}-{at}") for at, item in enumerate(items)]
        try:
            self._wait(client, futures, monitors)
            results: list[_Result] = client.gather(futures)
        except (OSError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise _failure(f"The cluster at {self.address} could not finish the work.") from error
        except StoppedError:
            with suppress(OSError):
                distributed.Event(name, client).set()
                client.cancel(futures)
            raise
        return results

    def _wait(self, client: Any, futures: list[Any], monitors: list[Monitor]) -> None:
        checked = last_staffed = time.monotonic()
        while not all(each.done() for each in futures):
            if any(monitor.should_stop() for monitor in monitors):
                raise StoppedError
            time.sleep(0.005)
            if (now := time.monotonic()) - checked > 1:
                checked, last_staffed = now, now if client.status == "running" and client.nthreads() else last_staffed
                if now - last_staffed > _SECONDS_WITHOUT_WORKERS:
                    raise _failure(f"The cluster at {self.address} has lost all its workers.")


def connect(address: str, nearby: Executor) -> Cluster:
    if find_spec("distributed") is None:
        raise _failure('A cluster needs Dask. Install it with: pip install "hedgeplan[cluster]"')
    client = _client(address)
    try:
        client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        versions, threads = set(client.run(_version).values()), sum(client.nthreads().values())
    except OSError as error:
        raise _failure(f"The cluster at {address} has no workers.") from error
    except Exception as error:
        raise _failure(f"The workers at {address} cannot run Hedgeplan. Install it on each of them.") from error
    if versions != {VERSION}:
        raise _failure(f"The workers at {address} have another version of Hedgeplan. Install {VERSION} on each.")
    return Cluster(address, threads, nearby)


def _client(address: str) -> Any:
    import distributed

    with _connecting:
        if address not in _clients or _clients[address].status != "running":
            try:
                _clients[address] = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            except (OSError, ValueError) as error:
                raise _failure(f"No Dask scheduler answers at {address}.") from error
        return _clients[address]


def _failure(message: str) -> ClusterError:
    return ClusterError(refusal(message, "You can solve on this computer instead, with no scheduler.").findings)


def _version() -> str:
    return VERSION


def _packed(task: object, name: str) -> tuple[bytes, list[Monitor]]:
    """With the monitors that it holds. They stay behind, and on the worker any executor becomes its one thread."""
    import cloudpickle

    monitors, stream = list[Monitor](), io.BytesIO()

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> object:
            if isinstance(part, Monitor):
                monitors.append(part)
                return _remote_monitor, (name,)
            return (Threads, (1,)) if isinstance(part, Cluster) else super().reducer_override(part)

    Packer(stream).dump(task)
    return stream.getvalue(), monitors


def _remote_monitor(name: str) -> Monitor:
    import distributed

    # Only the worker's own thread can find the client, and the task runs on another.
    event, asked, is_set = distributed.Event(name, distributed.get_client()), time.monotonic(), False

    def is_cancelled() -> bool:
        nonlocal asked, is_set
        if not is_set and time.monotonic() - asked > 1:
            asked, is_set = time.monotonic(), event.is_set()
        return is_set

    return Monitor(is_cancelled)


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Any:
    return pickle.loads(packed)


def _run(packed: bytes, item: object) -> object:
    return Threads(1).map(_unpacked(packed), [item])[0]
