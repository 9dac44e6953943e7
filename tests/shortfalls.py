"""Targets that the monitor misses, with the figure that it reaches.

Each test runs with its target unchanged, and is expected to fail. One that passes fails the run,
until it is taken off this list. A new fit of the penalty can move those that are close.
"""

SHORTFALLS = {
    # A fall is reported, but more often or less exactly than asked.
    "a_fall_to_zero_or_a_leap_is_reported_however_long_it_takes": {
        "first day-0-30": "2.1 alerts, for 2"
    },
    "a_collapse_is_told_again_only_if_its_trickle_dries_up": {
        "20-2.4-60": "87%, for 90%",
        "20-2.4-150": "87%, for 90%",
    },
    "a_small_count_that_falls_to_nothing_is_reported_also_after_a_surge": {
        "4-80": "1.25 alerts, for 1.2"
    },
    "a_windowed_rate_that_falls_is_a_fall_in_level_with_its_figures": {
        "8-0.5": "a level after of 18.8, for 17.2 ± 1.2"
    },
    "a_smoothed_step_is_one_change": {"median-60": "75%, for 85%"},
    # The fitted penalty does not hear a brief or slight move in a restless series.
    "a_real_service_s_plain_incident_is_reported": {"mongo-03-1440-8950-10050": "no alert"},
    "a_known_day_needs_no_search_even_where_only_a_brief_job_marks_it": "5%, for 80%",
    "a_step_in_a_quiet_spell_is_reported_though_noisy_spells_hide_larger_moves": "30%, for 80%",
    "bursts_that_become_common_are_reported": "77%, for 80%",
    # The baseline has no slope, so a trend or a walk strays from it.
    "a_break_in_a_trend_alerts_once": {"turns": "80%, for 90%", "walk jumps": "77%, for 90%"},
    "an_exact_ramp_is_no_change_until_it_bends": "dated 62 samples early, for 1",
    # A cycle of a new shape or phase alerts until it is learnt again.
    "a_cycle_that_changes_is_reported_soon_and_about_once": {
        "grows": "2.7 alerts, for 1.5",
        "shifts": "after 30.5 samples, for 30",
        "stops": "1.7 alerts, for 1.5",
    },
    "a_clock_change_is_no_change": {
        "shifted_job--60": "2.0 alerts, for 0.3",
        "shifted_job-60": "1.3 alerts, for 0.3",
        "shifted_wave--60": "3.3 alerts, for 0.3",
        "shifted_wave-60": "3.2 alerts, for 0.3",
    },
    # Without times, a cycle is found late, or one is found by chance.
    "a_daily_period_is_exact_and_outlasts_an_outage": "not always found by the fourth day",
    "a_strictly_regular_on_and_off_pattern_is_a_cycle": {
        "400-400": "3.8 alerts, for 0.5",
        "900-600": "5.4 alerts, for 0.5",
    },
    "office_hours_that_a_weekend_hides_from_the_search_are_not_reported_daily": "14, for 5",
    "quiet_weekends_become_part_of_a_weekly_cycle": {"288": "not in every run"},
    "every_irregular_flip_between_two_regimes_is_reported": {
        "150-600": "88%, for 97%",
        "300-900": "86%, for 97%",
    },
    # New noise, and new dynamics.
    "a_constant_that_starts_to_move_alerts_once": "80%, for 90%",
    "a_metric_that_grows_jittery_is_reported_within_30_samples": "80%, for 90%",
    "a_change_is_found_soon_once_in_its_range_and_by_its_kind": {
        "AR(1) 0 to 0.6": "11% are told twice, for 10%"
    },
    # False alerts.
    "at_most_two_false_alarms_in_100_000": {
        "AR(1), 0.9": "2.05, for 2",
        "random walk": "2.15, for 2",
    },
    "noise_that_follows_a_long_day_is_no_change": "0.9 alerts, for 0.8",
    "nights_at_zero_are_no_outage": "some in 60 runs, for none",
    # Others.
    "on_real_servers_the_charts_agree_with_the_sentences": "10% out of range when back, for 7%",
    "a_minutely_series_with_days_and_weeks_takes_under_96_kb": {"in memory": "116 KB"},
}


def shortfall(test):
    """The figure that a test is known to reach, or None. Its name may end with `[its case]`."""
    name, _, case = test.removeprefix("test_").removesuffix("]").partition("[")
    figure = SHORTFALLS.get(name)
    return figure.get(case) if isinstance(figure, dict) else figure
