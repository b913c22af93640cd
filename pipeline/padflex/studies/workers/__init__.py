"""Where a study's points are solved: in this process, on the local cores, or on a dask.distributed cluster."""

from padflex.errors import InputError
from padflex.studies.workers.local import LocalWorkers, Workers
from padflex.support.processes import survive_broken_pipes


def workers_for(count: int | None, scheduler: str | None) -> Workers:
    """Those of the cluster at the address `scheduler`, or `count` local ones: by default one for each core."""
    survive_broken_pipes()
    if scheduler:
        from padflex.studies.workers.cluster import ClusterWorkers

        return ClusterWorkers(scheduler)
    if count is None:
        import loky

        count = loky.cpu_count()
    if not 1 <= count <= 1024:
        raise InputError(f"workers: {count} must be from 1 to 1024.")
    return LocalWorkers(count) if count > 1 else Workers()
