"""What the Video Batch node tells its user."""

from .planner import Task, Turn

LISTED_STEMS = 10


def problems_of(task: Task) -> list[str]:
    return [f"{task['item']['stem']}: {problem}" for problem in task["item"]["problems"]]


def status_of(turn: Turn, failed: list[str]) -> str:
    """`failed` holds the stems that the batch has passed over for their problems so far."""
    task = turn.tasks[-1] if turn.tasks else None
    if task and task["job"]:
        item = task["item"]
        lines = [f"{item['stem']} ({task['index'] + 1} of {turn.total}): {item['mode']}", *item["warnings"]]
    else:
        lines = ["No item is left to run."]
    if finished := sum(task["item"]["finished"] and not task["job"] for task in turn.tasks):
        lines.append(f"Skipped as finished: {finished}. Turn off skip_finished, or delete a result, to redo it.")
    if failed:
        more = f" and {len(failed) - LISTED_STEMS} more" if len(failed) > LISTED_STEMS else ""
        lines.append(f"Skipped for problems, which the log lists: {', '.join(failed[:LISTED_STEMS])}{more}.")
    return "\n".join(lines)
