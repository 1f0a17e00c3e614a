"""What has been drawn for a plan, in the store: its figures as files, and the charts that its page embeds."""

import json
from pathlib import Path

from peakstaff.reports.plans.pictures import Drawings
from peakstaff.storage import layout
from peakstaff.storage.files import write_bytes, write_text
from peakstaff.storage.products import writing_product


def store_drawings(listing: Path, drawings: Drawings) -> None:
    with writing_product(listing) as folder:
        write_text(folder / layout.CHARTS, json.dumps(drawings.charts()))
        for title, picture in drawings.pictures().items():
            write_bytes(folder / f"{title}.png", picture.png)
            write_bytes(folder / f"{title}.pdf", picture.pdf)
