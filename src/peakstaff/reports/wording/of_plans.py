"""The sentence for each kind of notice about a plan's staffing."""

from peakstaff.reports.wording.template import Sentences

SENTENCES: Sentences = {
    "margin": "For {target:goal}, the safety margin comes from {days} days of earlier plans, replayed.",
    "few": "Earlier plans could be checked on {days:count day}, so the safety margin is uncertain. "
    "It may allow too little for demand that differs from the forecast.",
    "payback": "To make up for how those plans did, this one aims for {aim:goal}.",
    "out of reach": "No safety margin within reach gives {target:goal}; see the backtest for what to expect.",
    "whole servers": "Whole servers cannot give exactly {target:goal}; expect about {expected:goal}.",
    "roster for later dates": "The roster is for later dates, so each weekday is replayed as its date with the median "
    "hours.",
    "roster has gaps": "The roster has nobody in {count} open interval(s), the first being {day} {start:clock}.",
    "shifts out of reach": "Under these rules, no shifts were found that give {target:goal}. "
    "These cover what they can of the table.",
    "shifts on the eve": "The shifts of {day} are listed because they cover the first morning. "
    "Hours are counted only within the planned dates.",
    "worst time of day": "In the backtest, the shifts did worst from {start:clock}, with {result:goal}.",
    "few tunings": "To stay quick, the backtest tunes the shifts for {tunings} of its {plans} plans. "
    "Each of the others has shifts of its own, with the latest tuning before it.",
}
