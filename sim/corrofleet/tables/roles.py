"""What a heading says that its column holds. Whatever this misses, the user can name."""

import re
from dataclasses import dataclass

from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.measures import kind_of, known_unit


@dataclass(frozen=True)
class Role:
    """`names` are whole headings, best first. Failing those, a heading may hold one of the `words`."""

    names: str
    words: str = ""
    unless: str = ""
    holds: str = ""  # numbers or dates, where a heading that only holds the words must prove it


def _finder(words: str) -> re.Pattern[str]:
    """Words are apart by spaces, and _ joins a phrase. Chinese has no gaps between words."""
    forms = [
        rf"\b{word.replace('_', ' ?')}\b" if re.search("[a-z]", word) else word for word in words.split()
    ]
    return re.compile("|".join(forms) or "(?!)")


# A column that was worked out from others, or that looks ahead, is never the thing measured.
_DERIVED = (
    "next due planned predicted forecast expected projected previous prior change rate per error "
    "tolerance uncertainty uncert "
    "sd std stdev accuracy source flag code 速率 下次 预测"
)
_THRESHOLD = (
    "limit limits allowable allowed allowance permitted required reqd threshold critical 极限 允许 裕量"
)
_LOSS = (
    "loss lost depth pit pits pitting dmax damage wear corrosion crack thinning wastage diminution penetration "
    "attack increase growth reduction blend blended corroded removed consumed erosion 深度 腐蚀 失重 损伤 减薄 磨损"
)
_THICKNESS = "thickness thick thk wall remaining residual rwt ut 厚度 壁厚 剩余"
_NOMINAL = "nominal nom tnom original orig as_built as_new design initial baseline 公称 名义 原始 设计 初始"
_DURATIONS = "hours days weeks months years minutes hour day week month year 小时 天数 月数 年数"
_ENTRY = "entry entered truncation truncated trunc enrolment enrollment acquired acquisition 进入"
_LAST_GOOD = "last_(?:known_|seen_|found_)?(?:good|ok|sound|working|clear|pass|passed|serviceable) 上次正常"
_INSTALLED = "install installed installation fitted commissioned in_service 安装 装机 服役 启用"
_REMOVED = "removed removal 拆卸 拆下"

ROLES = {
    "time": Role(
        f"time t age elapsed exposure exposuretime period {_DURATIONS} cycles megacycles kilocycles launches "
        "flighthours 时间 时长 测试周期 实验周期 试验周期 周期 暴露时间 腐蚀时间 预腐蚀时间 循环次数",
        "time age elapsed exposure duration hours? hrs? days weeks months years? yrs? cycles launches landings "
        "sorties tsn csn ttf 时间 时长 小时 年份 年龄 次数",
        f"{_ENTRY} {_LAST_GOOD} {_INSTALLED} {_THRESHOLD} start remaining repair labou?r man down wet wetness",
        "numbers",
    ),
    "date": Role(
        "date datetime timestamp inspectiondate inspected readon 日期 检查日期 检测日期 测量日期",
        "date dated datum fecha when inspected surveyed measured_on read_on year yyyymmdd\\w* 日期 年份",
        f"{_INSTALLED} {_REMOVED} replaced replacement built made manufactured? calibrat\\w+ report\\w* entered",
        "dates",
    ),
    "level": Role(
        "level value reading measurement depth pitdepth loss massloss weightloss damage wear increase percent "
        "y crack cracklength 读数 测量值 数值 深度 蚀坑深度 腐蚀深度 腐蚀量 腐蚀厚度 腐蚀失重 失重 损伤",
        f"level reading measurement measured actual tact tmeas strength {_LOSS} {_THICKNESS} 实测 读数 强度",
        f"{_NOMINAL} {_THRESHOLD} tmin retire\\w* renewal life count number no date time hours years cycles "
        "id location zone position",
        "numbers",
    ),
    "nominal": Role(
        "nominal nom tnom tnominal t0 asbuilt original baseline",
        f"nominal nom tnom as_built as_new (?:{_NOMINAL.replace(' ', '|')}|new)_(?:wall|thickness|thk|t) "
        "公称 名义 原始厚度 设计厚度 初始厚度 原始壁厚",
        f"{_THRESHOLD} min minimum size diameter dia bore od temp\\w* pressure load stress of 直径",
        "numbers",
    ),
    "minimum": Role(
        "tmin tminimum treq trequired mawt",
        "tmin t_min t_req min minimum retire\\w* renewal discard required reqd 最小 最低 报废",
        f"measured reading actual found temp\\w* pressure allowance life interval {_LOSS} 实测",
        "numbers",
    ),
    "limit": Role(
        "limit", f"{_THRESHOLD} reject\\w* condemn\\w* max_loss 限值", "life temp\\w* pressure", "numbers"
    ),
    "unit": Role("unit units uom 单位", "units? uom 单位"),
    "item": Role(
        "item unit specimen sample serial serialnumber part coupon id 试件 试件编号 试样 样品 样本 编号 单元",
        "(?:item|unit|specimen|sample|serial|coupon|panel)_(?:no|id|number|name|ref) sn s_n 试件 试样",
    ),
    "asset": Role(
        "asset tail tailnumber tailno serial serialnumber aircraft vehicle 机号 机尾号 装备 装备编号 资产 编号",
        "(?:asset|tail|aircraft|airframe|vehicle|vessel|ship|hull|missile|equipment)(?:_(?:no|id|number|name|tag))?$ "
        "buno registration reg a_c 机号 舷号",
        "type model",
    ),
    "component": Role("component part 部件 构件 零件 组件", "(?:component|part)_name"),
    "position": Role(
        "position pos location 位置 部位",
        "position pos location loc zone cml tml point spot area bay side frame 位置 部位 测点 区域",
        "base site",
    ),
    "event": Role(
        "event action work 事件 措施 处理",
        "event actions? disposition work_(?:done|performed|carried) maintenance 措施 处理 处置",
        "order required recommended date cost hours id no number by",
    ),
    "type": Role("type assettype model 型号 机型 类型", "(?:aircraft|asset|vehicle|a_c)_(?:type|model)"),
    "base": Role(
        "base environment station site 基地 驻地 环境",
        "base airbase environment station site airfield airport homeport city 基地 驻地 站",
        "metal material line pressure",
    ),
    "in_service": Role(
        "inservice dateinservice inservicedate servicedate entered commissioned date 服役日期 启用日期 列装日期",
        f"{_INSTALLED} service eis deliver\\w+ built build manufactured? accept\\w+ 出厂 交付 列装",
        "last out end",
        "dates",
    ),
    "installed": Role("installed", f"{_INSTALLED} date_(?:on|in|replaced) start begin", "", "dates"),
    "removed": Role(
        "removed", f"{_REMOVED} date_(?:off|out) end stop fail\\w* retired scrapped 失效 故障", "", "dates"
    ),
    "status": Role(
        "status state failed failure event censored suspended 状态 是否失效 失效",
        "status state outcome result failed fail censor\\w* cens suspen\\w+ survived cracked 状态 截尾 删失",
        "mode cause date time hours cycles age number no count",
    ),
    "life": Role(
        "life lifetime lives fatiguelife timetofailure n 寿命 疲劳寿命 裂纹萌生寿命",
        "life lifetime to_failure 寿命",
        f"{_THRESHOLD} remaining design rated 剩余",
        "numbers",
    ),
    "count": Role(
        "count quantity qty frequency freq counts n number num units 数量 个数 件数 频数",
        "count quantity qty freq frequency population in_state (?:batch|lot|sample|group)_size "
        "(?:number|no|num|n)_(?:of_|in_)?(?:units|parts|items|samples|specimens|state)",
        "cycles? hours? pits? landings? inspections? repairs?",
        "numbers",
    ),
    "failures": Role(
        "", "failed failures? cracked fails 失效数 故障数", "time hours cycles age mode", "numbers"
    ),
    "survivors": Role(
        "",
        "censored suspended suspensions survived survivors surviving unfailed working not_(?:failed|cracked) 截尾数",
        "time hours cycles age",
        "numbers",
    ),
    "entry": Role("entry", _ENTRY, "no number id date", "numbers"),
    "last_good": Role(
        "lastgood from left lower lowerbound lowerlimit minlife mintime 下限",
        f"{_LAST_GOOD} last_insp\\w* interval_start",
    ),
    "first_bad": Role(
        "to right upper upperbound upperlimit maxlife maxtime 上限",
        "first_(?:known_|seen_|found_)?(?:bad|failed|cracked) found_(?:bad|failed|cracked) interval_end",
    ),
    "group": Role("group crack cracksize size a 裂纹 裂纹尺寸 组"),
    "size": Role(
        "size length flawsize cracklength a depth 尺寸 长度 缺陷尺寸", "size length depth", "", "numbers"
    ),
    "response": Role("hitmiss hit detected found signal response ahat amplitude 检出 信号"),
    "stress": Role(
        "stress temperature temp celsius speed launchspeed 应力 温度 速度",
        "stress temperature temp celsius fahrenheit kelvin speed load voltage volts pressure humidity rh "
        "salinity concentration 应力 温度 速度 载荷 电压 湿度",
        "",
        "numbers",
    ),
    "temperature": Role(
        "temperature temp airtemperature temperature2m drybulb drybulbtemperature hourlydrybulbtemperature "
        "温度 气温",
        "temperature temperatur temp t2m tair t dry_bulb tmpc tmpf 温度 气温",
        "dew\\w* wet soil ground sea water surface apparent feels max\\w* min\\w* daily monthly \\d{2,3}m \\d+cm",
        "numbers",
    ),
    "humidity": Role(
        "humidity rh relativehumidity relativehumidity2m rhum hourlyrelativehumidity 湿度 相对湿度",
        "humidity hum rh rh2m relh 湿度",
        "absolute specific max\\w* min\\w* daily monthly",
        "numbers",
    ),
    "year": Role("year yr yyyy 年 年份"),
    "month": Role("month mo mon mm 月 月份"),
    "day": Role("day dy dd dayofmonth 日"),
    "day_of_year": Role("doy dayofyear yearday yday julianday jday"),
    "hour": Role("hour time 时间 hr hh hhmm timeofday 时"),
    "salt": Role("salt nacl salinity percent 盐度 质量分数"),
    "factor": Role("factor k 环境因子 因子"),
    # These describe the paperwork, so they cannot change an answer.
    "remark": Role(
        "",
        "inspector technician recommendation engineer surveyor downtime labou?r analyst by name signed "
        "signature initials notes? "
        "remarks? comments? description order wo job ticket report ref reference photo file method instrument "
        "gauge probe cost price lot batch supplier vendor manufacturer mode cause reason row index line "
        "invoice page sheet slot rig channel priority photos ata serial id sn 检查人 检查员 检测人 备注 "
        "说明 序号 费用 批次",
    ),
}
_FINDERS = {name: (_finder(role.words), _finder(f"{role.unless} {_DERIVED}")) for name, role in ROLES.items()}
_KNOWN = {name for role in ROLES.values() for name in role.names.split() if len(name) > 1}
_SAYS_LOSS, _SAYS_THICKNESS, _SAYS_DERIVED = map(_finder, (_LOSS, _THICKNESS, _DERIVED))


def rank(heading: str, role: str) -> int | None:
    """A heading's place among the role's names, if it is one."""
    names = ROLES[role].names.split()
    return next(
        (names.index(name) for name in (squeeze(heading), parse(heading).name) if name in names), None
    )


def hints(heading: str, role: str) -> bool:
    """Whether a heading holds one of the role's words."""
    parsed, (words, unless) = parse(heading), _FINDERS[role]
    if role == "time" and kind_of(known_unit(parsed.words) or "") in ("time", "usage"):
        return len(parsed.words) > 1
    whole = f"{parsed.words} {parsed.remark}"
    if role in ("item", "asset", "position") and parsed.unit:  # Area (cm²) is no place
        return False
    by_unit = role == "time" and kind_of(parsed.unit) in ("time", "usage")
    named = words.search(whole if role in ("nominal", "last_good") else parsed.words) or by_unit
    return bool(named) and not unless.search(parsed.words if role == "status" else whole)


def suggests(heading: str, *roles: str) -> bool:
    return any(rank(heading, role) is not None or hints(heading, role) for role in roles)


def is_named(heading: str) -> bool:
    """Whether a cell is, whole, a usual heading."""
    return squeeze(heading) in _KNOWN or parse(heading).name in _KNOWN


def is_derived(heading: str) -> bool:
    return bool(_SAYS_DERIVED.search(f"{parse(heading).words} {parse(heading).remark}"))


def sense(text: str) -> str | None:
    """Whether a heading or title speaks of what is lost or of what is left.

    >>> sense("Wall loss"), sense("Remaining wall"), sense("Reading")
    ('loss', 'thickness', None)
    """
    words = f"{parse(text).words} {parse(text).remark}"
    if re.search("remaining|residual|of nominal|剩余", words) and not re.search("loss|lost", words):
        return "thickness"
    if parse(text).name == "wt" and kind_of(parse(text).unit) == "length":
        return "thickness"
    return "loss" if _SAYS_LOSS.search(words) else "thickness" if _SAYS_THICKNESS.search(words) else None
