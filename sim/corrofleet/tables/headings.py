"""Recognising what a column holds from its heading."""

import re
import unicodedata

from corrofleet.units import find_unit

_DURATIONS = "hours days weeks months years minutes hour day week month year 小时 天数 月数 年数"
_ALIASES = {
    "time": f"time t age elapsed exposure exposuretime period {_DURATIONS} cycles megacycles kilocycles launches "
    "flighthours 时间 时长 测试周期 实验周期 试验周期 周期 暴露时间 腐蚀时间 预腐蚀时间 循环次数",
    "date": "date datetime timestamp inspectiondate inspected readon 日期 检查日期 检测日期 测量日期",
    "level": "level value reading measurement depth pitdepth loss massloss weightloss damage wear increase percent "
    "y crack cracklength 读数 测量值 数值 深度 蚀坑深度 腐蚀深度 腐蚀量 腐蚀厚度 腐蚀失重 失重 损伤",
    "item": "item unit specimen sample serial serialnumber part coupon id 试件 试件编号 试样 样品 样本 编号 单元",
    "asset": "asset tail tailnumber tailno serial serialnumber aircraft vehicle 机号 机尾号 装备 装备编号 资产 编号",
    "component": "component part 部件 构件 零件 组件",
    "position": "position pos location 位置 部位",
    "event": "event action work 事件 措施 处理",
    "type": "type assettype model 型号 机型 类型",
    "base": "base environment station site 基地 驻地 环境",
    "in_service": (
        "inservice dateinservice inservicedate servicedate entered commissioned date 服役日期 "
        "启用日期 列装日期"
    ),
    "status": "status state failed failure event censored suspended 状态 是否失效 失效",
    "life": "life lifetime lives fatiguelife timetofailure n 寿命 疲劳寿命 裂纹萌生寿命",
    "group": "group crack cracksize size a 裂纹 裂纹尺寸 组",
    "size": "size length flawsize cracklength a depth 尺寸 长度 缺陷尺寸",
    "response": "hitmiss hit detected found signal response ahat amplitude 检出 信号",
    "stress": "stress temperature temp celsius speed launchspeed 应力 温度 速度",
    "temperature": "temperature temp airtemperature temperature2m drybulb drybulbtemperature hourlydrybulbtemperature "
    "温度 气温",
    "humidity": "humidity rh relativehumidity relativehumidity2m rhum hourlyrelativehumidity 湿度 相对湿度",
    "salt": "salt nacl salinity percent 盐度 质量分数",
    "factor": "factor k 环境因子 因子",
}
ROLES = {role: words.split() for role, words in _ALIASES.items()}
_KNOWN = {word for words in ROLES.values() for word in words}
_MEASURES = {
    "mm",
    "um",
    "μm",
    "m",
    "in",
    "inch",
    "inches",
    "mil",
    "mils",
    "g",
    "mg",
    "kg",
    "%",
    "c",
    "f",
    "k",
    "°c",
    "°f",
    "m/s",
    "fh",
    "-",
    "ma",
    "毫米",
}


def plain(text: object) -> str:
    """Text without what does not change its meaning: case, width, accents' encoding and outer spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).replace("\u200b", "").casefold().split())


def squeeze(text: object) -> str:
    return re.sub(r"[\W_]", "", plain(text))


def split_unit(heading: object) -> tuple[str, str]:
    """A heading's name and its unit.

    >>> split_unit("Pit depth (mm)"), split_unit("time_days"), split_unit("实验周期/h")
    (('pitdepth', 'mm'), ('time', 'days'), ('实验周期', 'h'))
    """
    text = plain(heading)
    if match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\W*", text):
        return squeeze(match[1]), match[2].strip()
    match = re.fullmatch(r"(.+?)(?: in |[ _./,]+)([^ _./,]+)", text)
    if match and is_unit(match[2]) and squeeze(text) not in _KNOWN:
        return squeeze(match[1]), match[2]
    return squeeze(text), ""


def is_unit(cell: str) -> bool:
    text = plain(cell)
    return (
        text in _MEASURES
        or find_unit(text) is not None
        or bool(re.fullmatch(r"[(\[]\D*[)\]]|[ymd/. -]{8,}", text))
    )


def is_known(heading: object) -> bool:
    return split_unit(heading)[0] in _KNOWN
