"""A real librbd client, as a virtual machine would be. It takes a JSON request a line, and answers by its id."""
import hashlib
import json
import os
import sys
import threading

import rados
import rbd

cluster = rados.Rados(conffile=os.environ["CEPH_CONF"])
cluster.connect()
held = {}
printing = threading.Lock()


def pool_of(spec):
    *place, name = spec.split("/")
    pool = cluster.open_ioctx(place[0])
    pool.set_namespace("".join(place[1:]))
    return pool, name


def looking(spec, look):
    """A read-only client sets no watch, so football does not see it."""
    pool, name = pool_of(spec)
    with pool, rbd.Image(pool, name, read_only=True) as image:
        return look(image)


def create(spec, size, filled):
    pool, name = pool_of(spec)
    with pool:
        rbd.RBD().create(pool, name, size, order=20)
        with rbd.Image(pool, name) as image:
            image.write(os.urandom(filled), size - filled)


def open_image(spec):
    pool, name = pool_of(spec)
    held[spec] = pool, rbd.Image(pool, name)


def close(spec):
    pool, image = held.pop(spec)
    image.close()
    pool.close()


def write(spec, offset, text):
    held[spec][1].write(text.encode(), offset)
    held[spec][1].flush()


def end_mirroring(spec):
    pool, name = pool_of(spec)
    with pool, rbd.Image(pool, name) as image:
        image.mirror_image_disable(False)


def read(spec, offset, length):
    return looking(spec, lambda image: image.read(offset, length).decode("latin1"))


def checksum(spec):
    return looking(spec, lambda image: hashlib.sha256(image.read(0, image.size())).hexdigest())


def role(spec):
    def of(image):
        info = image.mirror_image_get_info()
        if info["state"] == rbd.RBD_MIRROR_IMAGE_DISABLED:
            return "unmirrored"
        return "primary" if info["primary"] else "secondary"

    try:
        return looking(spec, of)
    except rbd.ImageNotFound:
        return "absent"


def serve(request):
    try:
        answer = {"result": globals()[request["call"]](*request["args"])}
    except Exception as error:
        answer = {"error": f"{request['call']} {request['args'][0]}: {error!r}"}
    with printing:
        print(json.dumps({"id": request["id"], **answer}), flush=True)


for line in sys.stdin:
    threading.Thread(target=serve, args=[json.loads(line)], daemon=True).start()
os._exit(0)
