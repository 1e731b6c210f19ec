"""The past episodes that every book is tested on. Each runs from one New York close to a later one."""

from datetime import date

from ....config.risk import Episode

EPISODES = tuple(
    Episode(name=name, start=date.fromisoformat(start), end=date.fromisoformat(end))
    for name, start, end in (
        ("Black Monday 1987", "1987-10-13", "1987-10-19"),
        ("Russia's default 1998", "1998-07-17", "1998-08-31"),
        ("Dot-com crash 2000", "2000-03-10", "2000-04-14"),
        ("September 2001", "2001-09-10", "2001-09-21"),
        ("Lehman 2008", "2008-09-12", "2008-11-20"),
        ("US downgrade 2011", "2011-07-22", "2011-08-08"),
        ("Taper tantrum 2013", "2013-05-21", "2013-06-24"),
        ("China's devaluation 2015", "2015-08-10", "2015-08-25"),
        ("Volatility spike 2018", "2018-01-26", "2018-02-08"),
        ("Late 2018", "2018-10-03", "2018-12-24"),
        ("Covid 2020", "2020-02-19", "2020-03-23"),
        ("Vaccine rally 2020", "2020-11-06", "2020-11-10"),
        ("Rising rates 2022", "2022-01-03", "2022-06-16"),
        ("Bank failures 2023", "2023-03-08", "2023-03-17"),
        ("Yen carry trade 2024", "2024-07-31", "2024-08-05"),
        ("Tariffs 2025", "2025-04-02", "2025-04-08"),
    )
)
