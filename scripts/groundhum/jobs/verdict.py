"""Whether a run that reached its end has produced something to stand on."""

from groundhum.errors import GroundhumError
from groundhum.results import Results


def judge(results: Results, max_loss: float, needs_pairs: bool) -> None:
    """Raise, naming the cause, if no data was usable, too much was lost, or no pair exists."""
    stations = results.table("stations")
    with_data = stations[stations.used_s != 0].station
    shares = results.table("losses").iloc[0]
    if with_data.empty and not results.settings["data"]["correlations"]:
        raise _failure("No data could be used.", results)
    files = "stacks' files" if results.settings["data"]["correlations"] else "waveform files"
    for share, what in (shares.file_share, files), (shares.time_share, "recorded time"):
        if share > max_loss:
            summary = (
                f"{share:.0%} of the {what} could not be used, over data.max_loss ({max_loss:g})."
            )
            raise _failure(summary, results)
    if needs_pairs and not results.pair_count:
        correlation = results.settings["correlation"]
        if len(with_data) < 2:
            cause = f"only {', '.join(with_data)} gave data"
        else:
            cause = "no two stations have a usable window at the same time"
            limits = [key for key in ("masters", "max_distance") if correlation[key]]
            cause += "".join(
                f" and satisfy correlation.{key} = {correlation[key]}" for key in limits
            )
        advice = "For a study of single stations, set correlation.crosscorrelations to false."
        raise _failure(f"There is no usable pair of stations: {cause}. {advice}", results)


def _failure(summary: str, results: Results) -> GroundhumError:
    skipped = results.table("skipped")
    # Gaps explain least, as any other loss may leave one.
    skipped = skipped.sort_values(
        "kind", key=lambda kind: kind.isin(["gap", "foreign"]), kind="stable"
    )
    causes = "".join(
        f"\n  {row.station or row.file}: {row.reason}"
        for row in skipped.drop_duplicates("reason").head(6).itertuples()
    )
    where = f"\nAll that was skipped is in {results.folder / 'tables' / 'skipped.csv'}."
    return GroundhumError(summary + causes + (where if causes else ""))
