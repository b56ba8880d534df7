"""Iran's 31 provinces, and the ways that sources spell them."""

from windsvc.names import name_key

# English name, Persian name, other spellings. "and", "va" and "&" are the same word.
_PROVINCES = (
    ("Alborz", "البرز"),
    ("Ardabil", "اردبیل", "Ardebil"),
    ("Bushehr", "بوشهر", "Boushehr", "Booshehr"),
    ("Chaharmahal and Bakhtiari", "چهارمحال و بختیاری", "Chaharmahal", "Chaharmahal and Bakhtiyari"),
    ("East Azerbaijan", "آذربایجان شرقی", "Azarbayjan-e Sharghi", "Azarbaijan Sharghi", "East Azarbaijan"),
    ("Fars", "فارس"),
    ("Gilan", "گیلان", "Guilan"),
    ("Golestan", "گلستان"),
    ("Hamadan", "همدان", "Hamedan"),
    ("Hormozgan", "هرمزگان"),
    ("Ilam", "ایلام"),
    ("Isfahan", "اصفهان", "Esfahan"),
    ("Kerman", "کرمان"),
    ("Kermanshah", "کرمانشاه"),
    ("Khuzestan", "خوزستان", "Khouzestan", "Khoozestan"),
    ("Kohgiluyeh and Boyer-Ahmad", "کهگیلویه و بویراحمد", "Kohgiluyeh", "Kohgilouyeh and Boyerahmad"),
    ("Kurdistan", "کردستان", "Kordestan"),
    ("Lorestan", "لرستان"),
    ("Markazi", "مرکزی"),
    ("Mazandaran", "مازندران"),
    ("North Khorasan", "خراسان شمالی", "Khorasan-e Shomali", "Khorasan Shomali"),
    ("Qazvin", "قزوین", "Ghazvin"),
    ("Qom", "قم", "Ghom"),
    ("Razavi Khorasan", "خراسان رضوی", "Khorasan-e Razavi", "Khorasan Razavi"),
    ("Semnan", "سمنان"),
    ("Sistan and Baluchestan", "سیستان و بلوچستان", "Sistan", "Sistan and Baluchistan", "سیستان"),
    ("South Khorasan", "خراسان جنوبی", "Khorasan-e Jonubi", "Khorasan Jonoubi"),
    ("Tehran", "تهران"),
    ("West Azerbaijan", "آذربایجان غربی", "Azarbayjan-e Gharbi", "Azarbaijan Gharbi", "West Azarbaijan"),
    ("Yazd", "یزد"),
    ("Zanjan", "زنجان"),
)
PERSIAN_NAMES = {names[0]: names[1] for names in _PROVINCES}


def province_key(name: str) -> str:
    words = map(name_key, name.replace("-", " ").split())
    return "".join(word for word in words if word not in ("and", "va", "و", "province", "استان"))


PROVINCE_BY_KEY = {province_key(name): names[0] for names in _PROVINCES for name in names}


def canonical_province(name: str) -> str:
    """The usual English name; an unknown spelling stays as it is."""
    return PROVINCE_BY_KEY.get(province_key(name), name.strip())
