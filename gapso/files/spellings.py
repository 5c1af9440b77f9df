"""Every word that the readers know. To teach them another spelling, add it here."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from gapso.files.cells import text_of

# Patterns for a heading in lower case, without its unit, accents, spaces and punctuation.
_WHO = "(cust|customer|client|node|stop|site|location|客户点?|顾客|门店|(节|站|需求|配送)?点)"
_AXIS = "(co?ord|coordinate|pos|position|轴?坐标|轴)?"
_EARTH = f"({_WHO}|gps|geo|dest|destination|delivery)?"
_DEGREES = "(deg|degrees|度)"
_LAT, _LON = "(lat|latitude|纬度)", "(lon|lng|long|longitude|经度)"
_WINDOW = "(tw|window|timewindow|时间窗口?)?"
_MOMENT = "((arrival|start)?(time)?|date|(到达|开始|服务|送达|配送)*(时间窗?|时刻|日期)?)"
_TRUCK = "(vehicle|truck|van|车辆?|货车)?(max|maximum|最大|额定)?"
FIELDS = {
    "id": f"{_WHO}?(id|no|nr|num|number|编号|序号)|{_WHO}|index|i",
    "name": f"{_WHO}?(name|label|名称)",
    "longitude": f"{_EARTH}x?{_LON}(x|{_DEGREES})?|x{_AXIS}{_DEGREES}",
    "latitude": f"{_EARTH}y?{_LAT}(y|{_DEGREES})?|y{_AXIS}{_DEGREES}",
    "x": f"{_WHO}?(横?{_AXIS}x{_AXIS}|横坐标)|easting",
    "y": f"{_WHO}?(纵?{_AXIS}y{_AXIS}|纵坐标)|northing",
    "demand": f"{_WHO}?(demands?|(货物)?(需求量?|重量)|(货物?|配送|送货|订货)量)"
    "|quantity|qty|load|weight|delivery|qi?",
    "ready": f"{_WINDOW}(ready|earliest|early|opens?|opening|start|from|begin"
    f"|最早|开始|起始|准备|左|下[限界]){_MOMENT}|时间窗起点|et",
    "due": f"{_WINDOW}(due|latest|late|closes?|closing|end|to|until|deadline"
    f"|最[晚迟]|结束|截止|终止|右|上[限界]){_MOMENT}|时间窗终点|lt",
    "service": "(service|serve|serving|serv|unload|unloading|stop)(time|duration|minutes|min)"
    "|service|duration|st|(服务|卸货|装卸货?|停留|处理|作业)(时间|时长)",
    "kind": f"{_WHO}?(type|kind|role|类型)|(is)?depot",
    "capacity": f"{_TRUCK}(capacity|payload|载重量?|容量|载货量)(per(vehicle|truck|van))?"
    "|(vehicle|truck|max|maximum)load",
    "vehicles": "(num|nb|no|noof|numberof|max)?(vehicles|trucks|vans)(available)?|fleet(size)?"
    "|vehicle(number|num|count)|(最大|可用)?车辆总?数[量目]?",
    "speed": f"(average|avg|mean|平均)?{_TRUCK}(平均)?(travel|driving|行驶)?"
    "(speed|velocity|速度|车速|时速)",
    # Two values under one heading; PAIRS says which.
    "window": "(delivery)?(tw|(time)?windows?)|[一-鿿]*时间窗口?|(opening|delivery)hours",
    "point": f"{_WHO}?(coords|coordinates?|(位置)?坐标)(xy)?|xy",
    "latitude, longitude": f"{_EARTH}{_LAT}{_LON}",
    "longitude, latitude": f"{_EARTH}({_LON}{_LAT}|经纬度)",
}
PAIRS = {
    "window": ("ready", "due"),
    "point": ("x", "y"),
    "latitude, longitude": ("latitude", "longitude"),
    "longitude, latitude": ("longitude", "latitude"),
}
FLEET = ("capacity", "vehicles", "speed")
NAMES = {"ready": "ready time", "due": "due time", "service": "service time"}
CARRIED = "none"  # the meaning of a column that goes to the plan, and is otherwise not read
NOT_MODELLED = {
    "pickups": ".*(pickup|backhaul|collection|取货|回收|集货|empties).*"
    "|returns|return(ed)?(quantity|qty|load|weight)",
    "release times": "release.*",
    "optional customers": "prizes?|profit|penalty|optional",
    "several depots": "depot(id|no|name)",
    "several windows for a customer": "(tw|window|ready|due|open|close|start|end)[a-z]*[2-9].*",
    "breaks": "(lunch)?breaks?(time|start|from)?|closed[a-z]*lunch|mittagspause|午休.*",
    "different kinds of vehicle": "skills?|vehicletype|allowedvehicles",
    "a second kind of load": "(demand|capacity)[2-9]",
    "limits on a route's length": "(vehicles?)?max(imum)?(route)?(duration|distance|length)"
    "|max(imum)?(driving|working|shift)(time)?"
    "|(车辆)?最[大长](行驶|工作)(距离|里程|时间)",
    "heights": "z(coord|coordinate)?",
}
LINK_ENDS = {  # the columns of a list of roads
    "from": f"(from|origin|source|start){_WHO}?(id|name)?|i|起点|出发点",
    "to": f"(to|destination|dest|target|end){_WHO}?(id|name)?|j|终点|目的地",
}
VEHICLE = r"(vehicle|truck|van|车辆)\W?(id|no\.?|name|编号)?"  # over a row for each
OF_A_VEHICLE = "driver|plate|registration|make|model|type|colou?r|司机|车牌"  # and harmless
OF_A_ROAD = "status|closed|blocked|speed|速度"  # and not harmless
COUNT = "^(number|count|quantity|数量)$"  # beside a capacity, the size of the fleet

# Patterns for words within a text, which is in lower case and without accents.
DEPOT = "(?<![a-z])(depot|warehouse|hub)(?![a-z])|(配送|物流)中心|仓库|车场"
ONE_WAY = r"(one|two|both).?way|direct(ion|ed)|[单双方]向"
DELIVERY = f"{_WHO}s?|deliver(y|ies)|no|false|0"
CANCELLED = "cancell?ed|storniert|已?取消"
WHICH_ROWS = r"((order |delivery )?status|active|deliver(ed)?|included?|serve|selected|done)\W*"
SET_APART = "|no?|false|0|(on )?hold|delivered|done|postponed|inactive|closed"
PERIOD = "(delivery )?(day|week)"
FROM_COLUMN_TO_ROW = r"^(to|dest[a-z]*)\W+(from|orig|source)|\brows\W+(are )?(the )?dest"
YES = "true|yes|x|1"
NO_ROAD = r"\+?(inf|infinity|∞)|null|none"
SITE_PREFIX = rf"\b({_WHO}|[cnpv])[\s_#.-]*(?=\d+\b)"  # "Customer 7" and "C7" are site 7
TIME_OF_DAY = r"\d ?(:\d\d|h(?![a-z])|[ap]\.?m\b|uhr|[点时])"
ALWAYS = r"|[-–—]|any ?(time)?|all day|24/7|none|\+?inf"  # for a window, or one of its ends
ONE_END = r"(?:(before|by|until)|after|from) (?=\d|noon)"
WINDOW_OR_VISIT = (
    r"^(\d\d?:\d\d ?[-–—~] ?\d\d?:\d\d|\d+ ?min(ute)?s?\.?)$"
    rf"|(^|deliver\w* |only ){ONE_END}\d\d?(:\d\d| ?[ap]m)"
)
SPAN = r"(?<![\d:.-])\d\d?(:\d\d)? ?([ap]m)? ?([-–—~]|to|and) ?\d\d?(:\d\d| ?([ap]m|uhr)\b)"
REMARKS = "note|remark|comment|instruction|hours|info|备注"
PAIR_OF_DEGREES = r"\(?-?\d+\.\d{2,}, ?-?\d+\.\d{2,}\)?"
DATE = (
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})( 00:00:00)?"
    "|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|(周|星期)[一二三四五六日]"
)
NUMBER_OR_TIME = (
    rf"^\W*([^\W\d]+\W+)?\d[\W\d]*([^\W\d]+[\W\d]*)?$|{TIME_OF_DAY}|\d ?min|^pt\d"
    r"|^[ap]m$|\b(hours?|minutes|morning|(after)?noon|evening)\b|[上下]午"
)
VISIT = "stop|visit|customer|client|site|deliver|drop|[点站]"
PER_LOAD = (
    r"(/|\b(per|each|every)\b|(?<=min) an?\b|(?<=minutes) an?\b|每)"
    rf"(?! ?({VISIT}|min|max|sec|[ahs]\b|hour|day|week|way|time|[分秒小时天]))"
)
PER_ITEM = (
    r"(/|\b(per|each|every) |每)\d* ?"
    r"(pallet|box|carton|case|crate|parcel|pack|piece|item|unit|bag|cage|keg|kg|t\b|ton|[件箱托吨])"
)
PRICE = "price|cost|tariff|charge|fee|billing"
_GAP = rf"(?! ({PRICE}))[\w ()]{{0,20}}?"
TIME_PER_LOAD = (
    rf"(service times?|unloading|(?<![a-z])(min(ute)?|sec(ond)?)s?\b|服务时间|分钟){_GAP}{PER_LOAD}"
    rf"|(loading|handling|time){_GAP}{PER_ITEM}"
)
ABOUT_TIME = r"time(?!stamp)|window|slot|hours|minutes|\bmins?\b|duration|deadline|zeit|时[间长]"
HARMLESS = (  # headings of no bearing on the routes: an address, but not the "time at address"
    rf"^(?!.*({ABOUT_TIME})).*?(ad+ress|street|stra(ss|ß)e|\bhouse|post(al|.?code)|zip|plz|\bcity"
    "|town|phone|telefon|mobile|mail|contact|note|remark|comment|invoice|account|price|revenue"
    "|nummer|地址|电话|邮编|备注|closed.on|created|changed|updated|exported|printed|since|order(ed|.?date)"
    r"|^(tel|fax|sku|order.?(no|id)?$)|(^|[\W_])(id|no|nr|number|code|ref|reference|name)\W*$)"
)
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(|[a-z]*(ary|ch|il|e|y|ust|ber))\b"
IN_TITLES = (  # the numbers that only date or describe a file: 4 May, week 19, R101
    r"(?<!max )((\d+([-/.])\d+\3\d+|\d+年\d+月\d+)(( |t| at )\d+:[\d:.+]+)?|\b20[2-4]\d\b|\(19\d\d"
    rf"|\d+\w* (of )?{_MONTH}|{_MONTH} \d+|\d+.(customers|sites|stops)|(\b[a-z]+_?|表)\d[\w.-]*"
    r"|\b(day|week|kw|page|version|report|table|plan|instance|problem|total( demand)?|rows|records"
    r"|customers|sites|stops|nodes|depot|best|optimum|seed|phone|tel|no|id)\W+\d[\d ./-]*(of \d+)?)"
    r"(?![\d .]*(vehicles|trucks|vans|h|hours|min|minutes|km/?h|mph)\b(?!\W*\d))"  # but not 3 vans
    "|vehicle routing|time windows(?! ?[:=\\d])|车辆路径"
)
OF_UNITS = (  # a remark that names another unit than we would take
    r"\bin (hours|seconds|miles|met(re|er)s|grams|ton(ne)?s|pounds)\b|\b(mph|m/s|lbs?)\b"
    r"|units\W+imperial|imperial units|单位\W*[小秒米吨]"
)
_GRID = "(?<!not )(manhattan|rectilinear|taxicab)"
OTHER_PROBLEMS = {
    "distances on a grid, unless they come as a matrix": rf"{_GRID} (distance|metric)"
    rf"|(distances?|metric)\W+(are |is )?{_GRID}",
    "routes that end away from the depot": r"(?<!no )open routes(?!\W+(no|false))"
    r"|(not|n't|\bno) ((need|have) to )?return to (the )?depot(?! (to|for|between|until)\b)"
    r"|return\w* to (the )?depot\W+(no\b|false)",
}
BEYOND_THE_MODEL = "|".join([TIME_PER_LOAD, *OTHER_PROBLEMS.values()])
BEARING = f"{OF_UNITS}|{BEYOND_THE_MODEL}"  # on the routes, even without a number
NUMBER_WORDS = "zero one two three four five six seven eight nine ten eleven twelve".split()
_SOME_VANS = rf"\b({'|'.join(NUMBER_WORDS)}) (vehicle|truck|van)s?\b(?! (type|per))"
FLEET_IN_WORDS = rf"{_SOME_VANS} (is |are )?available|(have|has|fleet of) (only )?{_SOME_VANS}"
UNIT_HEADING = "^$|unit|uom|measure|einheit|单位"
SETTING = (  # what sets a number in a title apart from "Homework 3"
    rf"[:=] ?-?\.?\d|^[a-z] \d|{TIME_OF_DAY}|\d ?(km|mi|kg|mph|kph|(t|m|s|lbs?)\b)"
    "|单位|[车辆载速时]"
    r"|\b(veh|vans?\b|truck|lorr|fleet|driver|fahrz|lkw|[ck]apa|load|pallet|speed|geschw|max|min"
    r"|limit|at most|up to|only|each|per\b|time|hour|second|shift|open|clos|start|break|lunch|serv"
    r"|unload|unit|scale|mile|met(er|re)|gram|ton(ne)?s|pound|lbs)"
)
FOOTER = (  # under a table or a matrix
    r"(sources?|signature|\w+ed (by|on|at)|quelle|(数据|资料)?来源) ?:|page \d+ of \d+$"
)
NOTE = r"notes? ?:"  # which may say anything, so it is no footer
NO_WINDOWS = r"\bwindows?\W+(none|no)\b|\bno (time )?windows\b"
TOTALS = "((sub|grand )?totals?( demand)?|summe?|average|mean|合计|总计):?"
MATRICES = {
    "distances": "dist(?!ri)|^d_?ij$|length|mileage|entfernung|距离|里程|路程",
    "times": r"(time|duration)s?(?![a-z]|[ _]window)|time_?mat|^t_?ij$|fahrzeit"
    "|时间(?!窗)|[耗用]时|时长",
}
MATRIX_DIMENSIONS = {"distances": "length", "times": "time"}
ROUTE = "route|tour|trip|path|vehicle|truck|van|路[线径]|线路|车辆?"
COST = "cost|distance|length|objective|距离|里程|成本"
UNITS = {  # in minutes, kilometres and kilograms
    "time": {
        "h|hrs?|hours?|小时|(?<=[(/])时": 60.0,
        "mins?|minutes?|分钟|(?<=[(/])分": 1.0,
        "s|secs?|seconds?|秒": 1 / 60,
        r"(?<=[(/\[])(days?|天)": 1440.0,
    },
    "length": {
        "kms?|kilomet(re|er)s?|千米|公里": 1.0,
        "m|met(re|er)s?|米": 0.001,
        "mi|miles?|英里": 1.609344,
    },
    "mass": {
        "kgs?|kilos?|kilograms?|千克|公斤": 1.0,
        "g|grams?|克": 0.001,
        "t|tons?|tonnes?|吨": 1000.0,
        "lbs?": 0.45359237,
    },
}
OTHER_UNIT = r"(?<=[(\[])[a-z]{2,3}(?=[)\]])|\b(feet|ft|yards?|yd|ms|milliseconds?)\b"
ANY_UNIT = "|".join(pattern for units in UNITS.values() for pattern in units) + "|km?ph|kmh|mph"
SPEED = rf"\d ?(km?ph|kmh|mph|({ANY_UNIT})(/| per )({ANY_UNIT}))"

_KNOWN = NOT_MODELLED | FIELDS
_BRACKETS = r"\(.*?\)|\[.*?\]"
_UNIT_OF_HEADING = re.compile(rf"{_BRACKETS}|(([ _]in|[ _]per)?[ _/]+({ANY_UNIT}))+$")
_SIMPLIFIED = str.maketrans(
    "編號標經緯時間務戶節點稱車輛載數離橫縱開結遲貨倉庫鐘噸線徑陣座【】",
    "编号标经纬时间务户节点称车辆载数离横纵开结迟货仓库钟吨线径阵坐()",
)


def folded(cell: object) -> str:
    """Lower case, without accents, in simplified characters of ordinary width."""
    letters = unicodedata.normalize("NFKD", text_of(cell).lower()).translate(_SIMPLIFIED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def in_figures(line: str) -> str:
    """A setting whose whole value is spelt out, such as "vehicles: two", with that in figures."""
    name, _, word = line.rpartition(" ")
    if word in NUMBER_WORDS and meaning(name) == "vehicles":
        return f"{name} {NUMBER_WORDS.index(word)}"
    return re.sub(r"^(service time\W+)half an hour$", r"\g<1>30 min", line)


def link_column(heading: object) -> str | None:
    """What a heading in a list of roads stands for: an end, "distances" or "times"."""
    end = _fitting(_squeezed(folded(heading)), LINK_ENDS)
    return end or next(iter(matrix_kinds(heading)), None)


def unit_in(heading: str) -> str:
    """The part of a heading that may be its unit, in brackets."""
    words = folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))  # dwellHours
    found = _UNIT_OF_HEADING.search(words) or re.search(rf"\b(?=[a-z]{{3}})({ANY_UNIT})\b", words)
    return f"({found[0].strip('()[] _/')})" if found else ""


def meaning(heading: object) -> str | None:
    """The key in FIELDS or NOT_MODELLED that a heading stands for."""
    is_words = isinstance(heading, str) and heading.strip("0123456789.,- ")  # most cells are not
    return _meaning(str(heading)[:200]) if is_words else None


@lru_cache(maxsize=4096)
def _meaning(heading: str) -> str | None:
    # Brackets may hold the meaning rather than a unit: "x (longitude)", "window (start)".
    words = re.sub(r"#$", "no", folded(heading))
    whole = _squeezed(words.replace("°", "deg"))
    bare = _squeezed(_UNIT_OF_HEADING.sub("", words))
    # A symbol or a translation may follow a Chinese heading: "需求量 q", "最早时间 ready".
    chinese = re.sub("(?<=[一-鿿])[a-z]+$", "", bare)
    field = _fitting(whole, FIELDS) or _fitting(bare, _KNOWN) or _fitting(chinese, FIELDS)
    is_duration = unit_of(words, "time") and not re.search(r"/|\bper\b", words)
    return None if field == "demand" and is_duration else field  # "load (min)" is a time


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def _fitting(text: str, spellings: dict[str, str]) -> str | None:
    return next((key for key, pattern in spellings.items() if re.fullmatch(pattern, text)), None)


def unit_of(text: object, dimension: str) -> float | None:
    """The size of the unit of time, length or mass that a text names, if it names one."""
    words = re.sub(f"(rush|peak).?hours?|{SPEED}", "", folded(text))  # "minutes at 30 km/h"
    words = re.sub("km?ph|kmh", "km/h", words).replace("mph", "mi/h")
    for pattern, size in UNITS[dimension].items():
        if re.search(rf"(?<![a-z\d'’])(?<!\d )({pattern})(?![a-z\d:])", words):
            return size
    return None


def matrix_kinds(title: object) -> list[str]:
    """Whether a title announces "distances" or "times": by its words, and then by its units."""
    by_word = [kind for kind, pattern in MATRICES.items() if re.search(pattern, folded(title))]
    by_unit = [kind for kind, dimension in MATRIX_DIMENSIONS.items() if unit_of(title, dimension)]
    return by_word + by_unit


def site_fields(cells: Sequence[object]) -> set[str | None]:
    """What a row names about a site, if that is enough for a header: three, or two with demand."""
    named = {meaning(cell) for cell in cells[:100]} - {None, *FLEET}
    return named if len(named) >= (2 if "demand" in named else 3) else set()


def split_headings(line: str) -> list[object]:
    """Cut a line such as "CUST NO.  XCOORD.  READY TIME (h)" into its headings."""
    words = re.findall(rf"\S+(?:\s+(?:{_BRACKETS}))?", line)
    headings: list[object] = []
    while words:
        size = next(size for size in (3, 2, 1) if size == 1 or _is_one_heading(words[:size]))
        headings.append(" ".join(words[:size]))
        words = words[size:]
    return headings


def _is_one_heading(words: list[str]) -> bool:
    field = meaning(" ".join(words))
    if meaning(words[0]) and meaning(words[-1]):  # "CUST NO." is one, "customer x" is two
        return field in ("id", "name", "kind", "ready", "due", "service")
    return field in FIELDS
