"""The words of cut lists, in English, Portuguese, Spanish, German and French."""

import re
from collections.abc import Iterable
from functools import lru_cache

from cutstock.io._measures import plain

_LONGEST = 120
_WORD = re.compile(r"[^\W\d_]+|#")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|MM\b|CM\b)")
_UMLAUT_AS_E = re.compile(r"(?<=[aou])e")
_LINKS = frozenset(
    ["of", "the", "to", "de", "da", "do", "du", "des", "del", "la", "der", "en", "em"]
)


@lru_cache(maxsize=256)
def _words(text: str) -> tuple[str, ...]:
    words = _WORD.findall(plain(_CAMEL_HUMP.sub(" ", text)))
    return tuple(_UMLAUT_AS_E.sub("", word) for word in words if word not in _LINKS)


def words_of(text: str) -> list[str]:
    """The words that begin a text, spelt one way: Stück, STUECK and stuck are the same."""
    return list(_words(text[:_LONGEST]))


def phrase(words: Iterable[str]) -> str:
    """Words as an entry of the sets below."""
    return " ".join(words)


def _phrases(listed: str) -> frozenset[str]:
    return frozenset(phrase(words_of(each)) for each in listed.split(","))


LENGTH = _phrases("""
    length, lengths, len, lgth, lenght, cutlength, comprimento, comprimentos, compr, longitud,
    longitudes, largo, Länge, Längen, longueur, longueurs, lunghezza, lengte""")
LENGTH_IN_FULL = LENGTH | _phrases("""
    l, lg, long, comp, cut length, cutting length, piece length, part length, item length,
    comprimento de corte, comprimento da peça, longitud de corte, largo de corte,
    Zuschnittlänge, Zuschnittslänge, Schnittlänge, Teilelänge, Einzellänge, longueur de coupe,
    longueur de débit""")
SIZE = _phrases("""
    size, sizes, cut size, dimension, dimensions, measure, measurement, medida, medidas,
    tamanho, tamaño, dimensão, Maß, Abmessung, Größe, cote, taille, mesure""")
WIDTH = _phrases("""
    width, widths, roll width, reel width, slit width, cut width, largura, ancho, anchura,
    Breite, Rollenbreite, largeur, laize""")
BAR_LENGTH = _phrases("""
    bar length, comprimento da barra, longitud de barra, largo de barra, Stablänge,
    Stangenlänge, longueur de barre""")
NOT_ONE_PIECE = _phrases("""
    total, totale, tot, sum, overall, stock, raw, waste, offcut, scrap, remaining, rest, min,
    max, minimum, maximum, tolerance, unit, units, kerf, trim, gesamt, Gesamtlänge, Lagerlänge,
    Restlänge, Rohlänge, estoque, sobra, chute, done, delivered, hand, available, weight, price""")

QUANTITY = _phrases("""
    quantity, quantities, qty, qnty, quant, count, demand, pcs, pieces, quantidade, quantidades,
    qtd, qtde, qte, demanda, peças, cantidad, cantidades, cant, ctd, cdad, piezas, pzas, uds,
    Anzahl, Anz, Menge, Stückzahl, Stück, Stk, Stck, Bedarf, quantité, quantités, qté, nbre,
    demande, quantità, aantal""")
QUANTITY_IN_FULL = QUANTITY | _phrases("""
    how many, number of cuts, number of parts, number of rolls, sum of qty, sum of quantity,
    q, qt, nb, pc, no off, number off, number of pieces, no of pieces, total quantity,
    total qty, qty total, total pcs, Gesamtmenge, quantidade total, cantidad total,
    quantité totale""")
QUANTITY_IF_NUMBERS = _phrases("""
    amount, nombre, parts, rolls, reels, bobinas, bobines, Rollen, cuts, units, unidades,
    unités, required, needed, ordered, req, reqd, copies, off, st, Teile""")
QUANTITY_OR_POSITION = _phrases("number, n")
LIKELY_POSITION = _phrases("num, no, nr, #, número")

LABEL = _phrases("""
    label, name, mark, part, piece, tag, part name, part mark, piece mark, bar mark, item name,
    etiqueta, rótulo, nome, marca, peça, pieza, nombre, Bezeichnung, Benennung, Teil, Bauteil,
    repère, nom, libellé, désignation""")
DESCRIPTION = _phrases("""
    description, desc, descrição, descripción, denominación, Beschreibung, component, member""")
CODE = _phrases("""
    item, id, ref, reference, referencia, code, código, part no, part number, part #, part id,
    item no, item number, item id, sku, article, Artikel, Artikelnummer, order, order no,
    order id, job, pedido, Auftrag, commande, customer, cliente, Kunde, client""")
POSITION = _phrases("pos, position, posição, posición, line, row, index, lfd Nr, unnamed, pattern")

MATERIAL = _phrases("""
    material, materials, mat, profile, profiles, section, cross section, grade, species, alloy,
    diameter, dia, ø, perfil, materiais, seção, secção, sección, bitola, diâmetro, Profil,
    Werkstoff, Querschnitt, Güte, Holzart, Durchmesser, matériau, matière, profilé, nuance,
    essence, diamètre, materiale""")
MATERIAL_IF_TEXT = _phrases("stock, stock type, stock size, shape, lumber, timber, wood")
KIND = _phrases("type, kind, Typ, Art, tipo")
CROSS_SECTION = _phrases("""
    thickness, thick, height, depth, gauge, colour, color, finish, espessura, altura, cor,
    espesor, grosor, alto, Dicke, Stärke, Höhe, Farbe, épaisseur, hauteur, couleur""")
OTHER_MEASURE = _phrases("""
    weight, mass, kg, lb, lbs, price, cost, area, volume, angle, total, peso, preço, custo,
    precio, coste, ângulo, Gewicht, Preis, Kosten, Winkel, Gehrung, poids, prix, coût, masse""")
SURPLUS = _phrases("""
    max surplus, maximum surplus, surplus limit, excedente máximo, max Überschuss, surplus max""")
UNIT = _phrases("unit, units, uom, length unit, unidade, unidad, Einheit, unité")

TOTAL = _phrases("""
    total, totals, totale, totais, totales, totaux, subtotal, sum, soma, suma, somme, Summe,
    gesamt, insgesamt, Gesamtsumme, Zwischensumme, Gesamtlänge, Gesamtmenge, Gesamtgewicht""")
BESIDE_TOTAL = (TOTAL | LENGTH | QUANTITY | OTHER_MEASURE) | _phrases(
    "grand, sub, sous, geral, general, parts, items, cuts, mm, cm, m, in, ft"
)
IMPRINT = _phrases("""
    page, printed, generated, exported, created, date, página, impresso, impreso, gerado, generado,
    fecha, Seite, gedruckt, erstellt, Datum, imprimé, généré""")
REMARK = IMPRINT | _phrases("""
    note, notes, remark, remarks, comment, job, project, customer, client, order, checked,
    approved, signed, prepared, drawn, rev, revision, source, end of list, end of report, tel,
    phone, cutting, cutlist, nota, notas, obs, observações, observaciones, data, obra, projeto,
    proyecto, cliente, pedido, lista, Hinweis, Bemerkung, Auftrag, Projekt, Kunde, Zuschnitt,
    Zuschnittliste, Stückliste, remarque, projet, chantier, commande, liste, cut list""")
STOCK = BAR_LENGTH | _phrases("""
    stock, stocks, stock length, stock lengths, stock size, available stock, Lagerlänge, Lager,
    Rohlänge, estoque, comprimento do estoque, longitud de stock, longueur de stock""")
KERF = _phrases("""
    kerf, saw kerf, kerf width, blade width, blade thickness, Schnittfuge,
    Sägeblattbreite, Schnittbreite, espessura da serra, espesor de sierra, trait de scie,
    épaisseur de lame""")
MATERIAL_OR_STOCK = (MATERIAL | STOCK) | _phrases("""
    inventory, offcuts, remnants, Reste, sobras, retales, chutes, steel, stainless, aluminium,
    aluminum, alu, brass, copper, pvc, oak, pine, maple, walnut, spruce, birch, cedar, beech,
    ash, cherry, tube, pipe, aço, acero, inox, tubo, pinho, pino, carvalho, roble, aluminio,
    Stahl, Edelstahl, Rohr, Eiche, Fichte, Kiefer, Buche, acier, chêne, sapin, hêtre""")

ALL_HEADINGS = LENGTH_IN_FULL | QUANTITY | LABEL | DESCRIPTION | MATERIAL | SIZE | CROSS_SECTION
