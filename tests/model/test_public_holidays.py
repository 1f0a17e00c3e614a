import pytest

from peakstaff.model.public_holidays import holiday_behind, public_holidays


def test_an_ordinary_sunday_is_no_holiday():
    holidays = public_holidays("SE", [2024])
    assert "2024-02-04" not in holidays and holidays["2024-03-31"] == "Easter Sunday"


@pytest.mark.parametrize(
    ("region", "holiday", "substitute"),
    [
        ("US", "2021-07-04", "2021-07-05"),
        ("GB", "2021-12-25", "2021-12-27"),
        ("TH", "2022-05-01", "2022-05-02"),
        ("KR", "2021-08-15", "2021-08-16"),
    ],
)
def test_a_substitute_day_belongs_to_its_holiday(region, holiday, substitute):
    names = public_holidays(region, [int(holiday[:4])])
    assert names[substitute] != names[holiday] == holiday_behind(names[substitute])


@pytest.mark.parametrize("form", ["{} (in lieu)", "{} (substitute day)", "Day off for {}", "{} (observed, estimated)"])
def test_each_way_of_naming_a_substitute_day(form):
    assert holiday_behind(form.format("Labour Day")) == "Labour Day"
