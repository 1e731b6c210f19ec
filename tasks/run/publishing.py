"""The last step of a run: bringing its copies up to date. One that fails stops no other."""

from ...storage import Batch
from ..execute.progress import tell
from ..publish.copies import publish_to
from .context import RunContext
from .summary import Summary


def publish_run(context: RunContext, summary: Summary) -> None:
    """Call it once the ledger has the run's ending, so that the copies get that too."""
    store, reached = context.store, []
    for target in context.config.publish:
        if (attempt := publish_to(store, target)).ok:
            reached.append(target)
            tell(attempt.sentence)
        else:
            context.problems.append(attempt.message)
    if len(reached) < len(context.config.publish):
        _mark_partial(context, summary)
        # That was a commit too.
        attempts = [publish_to(store, target) for target in reached]
        context.problems += [attempt.message for attempt in attempts if not attempt.ok]


def _mark_partial(context: RunContext, summary: Summary) -> None:
    (row,) = context.store.rows("FROM runs WHERE run_id = ?", [context.run.id])
    batch = Batch()
    batch.put("runs", [row | {"status": "partial", "message": summary.headline}])
    context.store.commit(batch)
