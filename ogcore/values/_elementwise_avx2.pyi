from ogcore.values._elementwise import *  # noqa: F403
