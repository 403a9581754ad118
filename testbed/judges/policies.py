"""Reads a policy as SROS 2 does, apart from the code that wrote it."""

import xml.etree.ElementTree as ET
from fnmatch import fnmatchcase

_ACTION_SERVICES = ("send_goal", "cancel_goal", "get_result")
_ACTION_TOPICS = ("feedback", "status")
_ACTIONS = {"execute": ("reply", "publish"), "call": ("request", "subscribe")}


def read_policy(text):
    """Return {enclave: {node: {(verb, name)}}}, with actions as their services and topics."""
    return {
        enclave.get("path"): {
            f"{profile.get('ns').rstrip('/')}/{profile.get('node')}": set(_rights(profile))
            for profile in enclave.iter("profile")
        }
        for enclave in ET.fromstring(text).iter("enclave")
    }


def _rights(profile):
    for group in profile:
        ((verb, qualifier),) = group.attrib.items()
        assert qualifier == "ALLOW"
        for name in (element.text for element in group):
            if verb not in _ACTIONS:
                yield verb, name
                continue
            on_services, on_topics = _ACTIONS[verb]
            yield from ((on_services, f"{name}/_action/{part}") for part in _ACTION_SERVICES)
            yield from ((on_topics, f"{name}/_action/{part}") for part in _ACTION_TOPICS)


def allows(rights, verb, name):
    return any(verb == allowed and fnmatchcase(name, pattern) for allowed, pattern in rights)


def who_may(policy, verb, name):
    """Return the enclaves that have the right."""
    return {
        path
        for path, nodes in policy.items()
        if any(allows(rights, verb, name) for rights in nodes.values())
    }
