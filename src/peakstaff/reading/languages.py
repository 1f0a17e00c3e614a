"""The words of headings, units and labels in other languages. They are put into English before any is judged."""

import functools

# English: Spanish | Portuguese | French | German | Dutch, in lower case and without accents.
_TABLE = {
    "call": "llamada | chamada ligacao | appel | anruf | oproep",
    "calls": "llamadas | chamadas ligacoes | appels | anrufe gesprache gespraeche | oproepen gesprekken",
    "contacts": "contactos interacciones | contatos atendimentos interacoes | | kontakte | contacten",
    "customers": "clientes | | | kunden | klanten",
    "arrivals": "llegadas | chegadas | arrivees | ankunfte | aankomsten",
    "caller": "llamante | chamador | appelant | anrufer | beller",
    "offered": "recibidas recibidos ofrecidas ofrecidos | recebidas recebidos oferecidas ofertadas"
    "| presentes recus offerts | angeboten angebotene eingegangen eingegangene | aangeboden ontvangen binnengekomen",
    "answered": "atendidas atendidos atendida atendido contestadas contestados contestada contestado respondidas"
    " respondidos | respondida | repondus repondu decroches decroche"
    "| angenommen angenommene beantwortet beantwortete | beantwoord beantwoorde aangenomen opgenomen",
    "completed": "terminada terminadas finalizada completada | concluida | | | voltooid",
    "destination": "destino | | | ziel | bestemming",
    "handled": "gestionadas | tratadas | traites traite | bearbeitet bearbeitete | afgehandeld afgehandelde",
    "abandoned": "abandonadas abandonados abandonada abandonado abandonos perdidas perdidos perdida perdido"
    "| abandono desistencias | abandonnes abandonne perdus perdu manques manque"
    "| aufgelegt aufleger abbruch abbruche abgebrochen abgebrochene verloren verlorene verpasst verpasste unbeantwortet"
    "| opgehangen afgebroken verlaten gemist gemiste onbeantwoord",
    "inbound": "entrante entrantes | receptivo receptiva | entrants | eingehend eingehende | inkomend inkomende",
    "outbound": "saliente salientes realizadas | sainte saintes efetuada efetuadas | sortant sortants emis"
    "| ausgehend ausgehende abgehend | uitgaand uitgaande",
    "internal": "interna internas interno | | interne | |",
    "in": "entrada | | entree | eingang |",
    "out": "salida | saida | sortie | ausgang |",
    "forecast": "pronostico prevision previstas | previsao | previsions prevus | prognose | voorspelling verwacht",
    "count": "cantidad | quantidade qtd qtde | nb | anzahl | aantal",
    "volume": "volumen | | | aufkommen | aanbod",
    "number": "numero nro nombre | | | |",
    "id": "identificador codigo | | identifiant | nummer kennung |",
    "name": "| nome | nom | | naam",
    "date": "fecha | | | datum |",
    "day": "dia | | jour | tag wochentag | dag weekdag",
    "month": "mes | | mois | monat | maand",
    "year": "ano | | annee | jahr | jaar",
    "time": "tiempo hora | tempo horario | temps heure horaire delai | zeit uhrzeit zeitpunkt | tijd tijdstip",
    "duration": "duracion | duracao | duree | dauer | duur",
    "interval": "intervalo franja tramo periodo | faixa | intervalle tranche creneau periode | intervall zeitraum |",
    "start": "inicio comienzo desde | | debut | beginn anfang von | aanvang",
    "arrival": "llegada | chegada | arrivee | ankunft | aankomst binnenkomst",
    "answer": "respuesta | resposta | reponse | annahme antwort | antwoord",
    "end": "fin hasta finalizacion | fim termino | raccroche | ende bis | einde eind",
    "transfer": "transferencia transferida transferidas | | transfert transferes"
    "| weiterleitung weitergeleitet | doorverbonden doorverbinding",
    "wait": "espera | | attente | warte | wacht",
    "ring": "timbre timbrado timbrando | toque tocando | sonnerie | klingel klingeln |",
    "talk": "conversacion hablado hablando | conversacao conversa falado || gesprach gespraech sprech | gesprek spreek",
    "hold": "retencion | retencao | garde | halte |",
    "wrap": "| tabulacao | | nachbearbeitung nacharbeit | nawerk nabewerking",
    "handle": "atencion gestion operacion manejo | atendimento operacao | traitement | bearbeitung"
    "| afhandel afhandeling behandel",
    "aht": "tmo | tma | dmt | |",
    "att": "tmc | | dmc | |",
    "asa": "tme | | dma | |",
    "average": "promedio medio | | moyen moyenne moy | durchschnitt durchschnittliche durchschn mittlere ø"
    "| gemiddeld gemiddelde gem",
    "total": "totales | totais | totale totaux | gesamt summe | totaal",
    "max": "maximo maxima | | | maximale langste |",
    "rate": "tasa porcentaje | taxa percentual | taux pourcentage | anteil quote erreichbarkeit | bereikbaarheid",
    "level": "nivel | | niveau | |",
    "service": "servicio | servico | | |",
    "status": "estado resultado | situacao | statut etat resultat | ergebnis | resultaat",
    "direction": "sentido | direcao | sens | richtung | richting",
    "type": "tipo | | | typ | soort",
    "agent": "agente operador asesor | atendente | conseiller operateur | mitarbeiter | medewerker",
    "agents": "agentes operadores asesores | atendentes | conseillers operateurs | agenten | medewerkers",
    "online": "conectados | logados | connectes | angemeldet angemeldete eingeloggt eingeloggte"
    "| ingelogd ingelogde aangemeld aangemelde",
    "speed": "velocidad | velocidade | vitesse | geschwindigkeit | snelheid",
    "queue": "cola | fila | | warteschlange warteschleife | wachtrij",
    "seconds": "segundos segundo seg segs | | secondes | sekunden sekunde sek | seconden",
    "minute": "minuto | | | | minuut",
    "minutes": "minutos | | | minuten |",
    "hour": "| | | stunde | uur",
    "hours": "horas | | heures | stunden std | uren",
    "not": "| nao | | nicht | niet",
    "yes": "si | sim | oui | ja |",
    "no": "| | | nein | nee",
}
_ENGLISH = {word: english for english, row in _TABLE.items() for word in row.replace("|", " ").split()}
# These are English words too, so they are translated only beside a word of the table.
_LOOKALIKES = {
    "data": "date",
    "media": "average",
    "final": "end",
    "file": "queue",
    "entrant": "inbound",
    "communication": "talk",
    "conversation": "talk",
    "no": "not",
    "non": "not",
    "sin": "not",
    "sem": "not",
    "sans": "not",
}
_PHRASES = {
    "no de": "numero",
    "hora atencion": "respuesta hora",
    "hora atendimento": "respuesta hora",
    "post llamada": "tabulacao",
    "pos atendimento": "tabulacao",
    "post appel": "tabulacao",
    "post traitement": "tabulacao",
    "mise attente": "garde",
    "file attente": "cola",
    "fila espera": "cola",
    "cola espera": "cola",
    "sin respuesta": "perdida",
    "sem resposta": "perdida",
    "sans reponse": "perdida",
}
_PARTICLES = {"de", "del", "la", "las", "el", "los", "en", "y", "da", "do", "das", "dos", "em", "na", "e"}
_PARTICLES |= {"d", "l", "du", "des", "le", "les", "et", "der", "und", "in", "van"}
_STEMS = {word for word in _ENGLISH if len(word) > 3 or word in ("typ", "dag", "tag")} | {"start", "begin", "end"}
# The order of an English heading, as in `average call wait time seconds`. Any other word stands at "".
_ORDER = (
    "average total number",
    "call calls interval",
    "",
    "date",
    "time duration id name type count",
    "seconds minutes hours s sec min ms h",
)
_PLACES = {word: place for place, row in enumerate(_ORDER) for word in row.split(" ")}


@functools.lru_cache(maxsize=4096)
def _stems(word: str) -> tuple[str, ...]:
    """German and Dutch join their words, some with a letter between. Empty unless all of the parts are known."""
    if word in _STEMS:
        return (word,)
    for cut in range(len(word) - 3, 2, -1):
        if word[:cut] in _STEMS:
            rest = _stems(word[cut:]) or (_stems(word[cut + 1 :]) if word[cut] in "sn" else ())
            if rest:
                return word[:cut], *rest
    return ()


def _with_phrases(words: list[str]) -> list[str]:
    text = f" {' '.join(words)} "
    for phrase, same in _PHRASES.items():
        text = text.replace(f" {phrase} ", f" {same} ")
    return text.split()


def in_english(words: list[str]) -> list[str]:
    """The words as they are, unless one of them is in the table."""
    parts = [part for word in words for part in (len(word) < 40 and _stems(word)) or (word,)]
    if not any(part in _ENGLISH for part in parts):
        return words
    parts = _with_phrases([part for part in _with_phrases(parts) if part not in _PARTICLES])
    english = [_ENGLISH.get(part) or _LOOKALIKES.get(part, part) for part in parts]
    return sorted(english, key=lambda word: _PLACES.get(word, _PLACES[""]))
