import asyncio

import httpx

from headland.hosting.retrying import Retrying


def test_a_request_that_meets_a_locked_database_is_repeated_with_its_body():
    bodies = []

    async def app(_, receive, send):
        bodies.append((await receive())["body"])
        locked = len(bodies) < 3
        await send({"type": "http.response.start", "status": 503 if locked else 201})
        await send({"type": "http.response.body", "body": b"locked" if locked else b"made"})
        if locked:
            raise OSError("database is locked")

    async def post():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(Retrying(app))) as client:
            return await client.post("http://127.0.0.1/", content=b"form")

    answer = asyncio.run(post())
    assert (answer.status_code, answer.content, bodies) == (201, b"made", [b"form"] * 3)
