"""Tables of what the sources delivered."""

from ..schema import RESULT_KEY, RUN_ID, SERIES_ID, Column, Table, View, result_table

DATE = Column("date", "DATE", "The observation's date; a month or quarter is dated at its last day.")
KNOWN_FROM = Column("known_from", "DATE", "The first day on which this value was known.")
BAR = tuple(
    Column(name, "DOUBLE", f"The period's {name} on the scale of value; for a volume, its price's.")
    for name in ("open", "high", "low")
)
SPLIT_SIGNS = (
    Column("close", "DOUBLE", "For a volume, its price's close; for an adjusted price, the plain close."),
    Column("volume", "DOUBLE", "For a price, the volume beside it."),
    Column(
        "split", "DOUBLE", "New shares for each old one as the source lists them; NULL if it has no list."
    ),
)

SIDE = Column(
    "side", "VARCHAR", "The configured position: long, or short if rising prices hurt.", default="long"
)

SERIES = Table(
    "series",
    "One row per series.",
    (
        SERIES_ID,
        Column("kind", "VARCHAR", "The kind in the configuration, such as price or volume."),
        Column("frequency", "VARCHAR", "How often the source has an observation."),
        Column("source", "VARCHAR", "Where the observations come from."),
        Column("transform", "VARCHAR", "What is applied before modelling: none or log."),
        Column("first_date", "DATE", "The first stored observation."),
        Column("last_date", "DATE", "The last stored observation."),
        Column("fetched_at", "TIMESTAMPTZ", "When the source last answered."),
        Column("error", "VARCHAR", "Why the last fetch failed; NULL if it succeeded."),
        Column("checksum", "VARCHAR", "SHA-256 of the raw file last read."),
        Column("entry_id", "VARCHAR", "The configuration's entry, which may hold several series."),
        RUN_ID,
        Column("shown", "VARCHAR", "The model that `forecast.show` names; NULL for the default."),
        SIDE,
        Column("unit", "VARCHAR", "What its values are measured in: the configured unit, or else currency."),
    ),
    key=("series_id",),
)

OBSERVATION_VINTAGES = Table(
    "observation_vintages",
    "One row per new or revised value.",
    (
        SERIES_ID,
        DATE,
        Column("value", "DOUBLE", "The value as delivered; NULL if it was withdrawn."),
        KNOWN_FROM,
        Column("checksum", "VARCHAR", "SHA-256 of the raw file, which is kept in the store's raw folder."),
        Column("recorded_at", "TIMESTAMPTZ", "When the row was stored; orders the vintages of one day."),
        RUN_ID,
        *BAR,
        *SPLIT_SIGNS,
    ),
    key=("series_id", "date", "known_from", "checksum"),
)

OBSERVATIONS = View(
    "observations",
    "One row per series and date: the newest vintage.",
    """
    SELECT series_id, date, value, known_from, open, high, low, close, volume, split FROM (
        SELECT * FROM observation_vintages
        QUALIFY 1 = row_number()
            OVER (PARTITION BY series_id, date ORDER BY known_from DESC, recorded_at DESC)
    ) WHERE value IS NOT NULL
    """,
    (SERIES_ID, DATE, Column("value", "DOUBLE", "The value as delivered."), KNOWN_FROM, *BAR, *SPLIT_SIGNS),
    identity=("series_id", "date"),
    rowwise=True,
)

DEFINITIONS = Table(
    "definitions",
    "One row per input of each definition that a portfolio, a sum or a ratio has had. "
    "On any date, the one with the highest number among those that have begun is in force.",
    (
        SERIES_ID,
        Column("number", "INTEGER", "The definition's place among those of the series, from 0."),
        Column("since", "DATE", "It counts from the close of this date; NULL for from the start."),
        Column("type", "VARCHAR", "portfolio, sum or ratio."),
        Column("position", "INTEGER", "The input's place, from 1. A ratio divides the first by the second."),
        Column("input_id", "VARCHAR", "The input's series."),
        Column("weight", "DOUBLE", "Its weight; NULL in a ratio."),
        Column("input_settings", "VARCHAR", "Its kind, input and lag_days, as JSON."),
        Column("changed_on", "DATE", "The date of the run that found the edit; NULL for the first."),
        Column("known_from", "DATE", "The vintage of the series that the edit went into."),
        Column("lag_days", "INTEGER", "Results are made for it from so many days after `since`."),
        Column("run_id", "VARCHAR", "The first run that used it."),
    ),
    key=("series_id", "number"),
    per=("position",),
)

POSITION_LISTS = Table(
    "position_lists",
    "One row per line of each list that a book's file has delivered. A date's highest version stands.",
    (
        SERIES_ID,
        Column("date", "DATE", "The list stands from this date's close."),
        Column("version", "INTEGER", "Counts the book's deliveries that brought something new, from 1."),
        KNOWN_FROM,
        Column("symbol", "VARCHAR", "As in the file, or CASH; NULL in the one row that withdraws a list."),
        Column("quantity", "DOUBLE", "As in the file; negative for a short position."),
        Column("value", "DOUBLE", "The market value in the file."),
        Column("value_currency", "VARCHAR", "The currency of that value, if the file shows it."),
        Column("price", "DOUBLE", "The price in the file. It values only a line that has no price series."),
        Column("currency", "VARCHAR", "The currency that the file gives the line."),
        Column("labels", "VARCHAR", "The file's further columns, as a JSON object."),
        RUN_ID,
    ),
    key=("series_id", "date", "version"),
    per=("symbol",),
)

DATA_QUALITY = result_table(
    "data_quality",
    "One row per doubt about a series' observations, for each run's as_of.",
    Column("date", "DATE", "The observation concerned."),
    Column("rule", "VARCHAR", "The check that found it."),
    Column("severity", "VARCHAR", "info, warning or error."),
    Column("detail", "VARCHAR", "The finding in a sentence, with its figures."),
    key=RESULT_KEY,
    follows=("analysis_status",),
    per=("rule", "date", "detail"),
)
