openapi: 3.1.0
info:
  title: Cutset admin API
  version: "1"
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: /api/v1
security:
  - rootKeys: []

paths:
  /status:
    get:
      operationId: getStatus
      summary: Whether the data is safe, from a fresh assessment
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /unreadable:
    get:
      operationId: listUnreadable
      summary: Blobs with too few shards within reach; 1,000 unless limit says otherwise
      parameters:
        - {name: limit, in: query, schema: {type: integer}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Unreadable"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /backends:
    get:
      operationId: listBackends
      summary: Every backend
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Backend"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /backends/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: addBackend
      summary: Add an empty backend to the running cluster
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/BackendPlace"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Backend"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: forgetBackend
      summary: Forget a backend that is drained, or failed and rebuilt
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /backends/{name}/fail:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      operationId: failBackend
      summary: Declare a backend lost, and rebuild its shards
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Backend"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /backends/{name}/replace:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      operationId: replaceBackend
      summary: Put a backend back in service, empty or not, and perhaps at another URL or in another zone
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/BackendPlace"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Backend"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /backends/{name}/drain:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      operationId: drainBackend
      summary: Copy its shards away
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Backend"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getDrain
      summary: How far its drain has come
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Drain"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /rebalance:
    get:
      operationId: getRebalance
      summary: The running or last rebalance, and each backend's share
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Rebalance"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /buckets:
    get:
      operationId: listBuckets
      summary: The names of the buckets
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {type: string}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putBucket
      summary: Create a bucket, or set the code for its new writes
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/CodeRequest"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Bucket"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getBucket
      summary: A bucket and its code
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Bucket"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}/layout:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    get:
      operationId: getLayout
      summary: Where the shards of an object lie
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Layout"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}/quota:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putBucketQuota
      summary: Limit what a bucket may hold; a write past it gets 403 QuotaExceeded
      requestBody: {content: {application/json: {schema: {type: [object, "null"], properties: {bytes: {type: [integer, "null"], format: int64, minimum: 0, description: Null for no quota}}}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Quota"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getBucketQuota
      summary: A bucket's quota, and what counts against it
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Quota"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}/recode:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      operationId: startRecode
      summary: Rewrite its objects in its current code, in the background
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Recode"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getRecode
      summary: Its running or last recode
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Recode"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /keys:
    post:
      operationId: createKey
      summary: Make an S3 key for some buckets
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/KeyRequest"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/NewKey"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listKeys
      summary: The keys, without their secrets
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Key"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /keys/{accessKey}:
    parameters: [{name: accessKey, in: path, required: true, schema: {type: string}}]
    delete:
      operationId: revokeKey
      summary: Revoke a key, a user's too
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /users:
    get:
      operationId: listUsers
      summary: Every user
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/User"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /users/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putUser
      summary: Create or change a user; a field that is left out stays as it is
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/UserChange"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getUser
      summary: A user
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteUser
      summary: Delete a user that owns no bucket, and its keys
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /users/{name}/keys:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      operationId: createUserKey
      summary: Make a key for a user, or bring one along
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/UserKeyRequest"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/NewKey"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listUserKeys
      summary: A user's keys, without their secrets
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/UserKey"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /groups:
    get:
      operationId: listGroups
      summary: Every group
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Group"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /groups/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putGroup
      summary: Create a group, or set its policies
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/GroupChange"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getGroup
      summary: A group
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteGroup
      summary: Delete a group that has no members
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /policies:
    get:
      operationId: listPolicies
      summary: The names of the policies, the built-in ones too
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/PolicyName"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /policies/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putPolicy
      summary: Create or replace a policy
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/PolicyDocument"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/PolicyName"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getPolicy
      summary: A policy's document
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/PolicyDocument"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deletePolicy
      summary: Delete a policy that is attached to nobody
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}/policy:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putBucketPolicy
      summary: Set a bucket's policy
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/PolicyDocument"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/PolicyDocument"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getBucketPolicy
      summary: A bucket's policy
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/PolicyDocument"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteBucketPolicy
      summary: Remove a bucket's policy
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
  /buckets/{name}/owner:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    put:
      operationId: putBucketOwner
      summary: Give a bucket to a user, or back to root
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/BucketOwner"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/BucketOwner"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getBucketOwner
      summary: Who owns a bucket
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/BucketOwner"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /access/explain:
    post:
      operationId: explainAccess
      summary: Whether a request to S3 would be allowed, and why
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/AccessQuestion"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/AccessAnswer"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /encryption:
    get:
      operationId: getEncryption
      summary: The ids of the master keys, and what depends on each
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Encryption"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /encryption/rotate:
    post:
      operationId: rotateMasterKey
      summary: Move all that depends on one master key to another. No object is rewritten
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/RotationOrder"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Rotation"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /codes:
    get:
      operationId: compareCodes
      summary: Every family that can serve these parameters; without n and k, those of the layout that the planner chooses
      parameters:
        - {name: "n", in: query, schema: {type: integer}}
        - {name: k, in: query, schema: {type: integer}}
        - {name: d, in: query, schema: {type: integer}}
        - {name: h, in: query, schema: {type: integer}}
        - {name: failures, in: query, schema: {type: integer}}
        - {name: maxOverhead, in: query, schema: {type: number}}
        - {name: objectBytes, in: query, schema: {type: integer, format: int64}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Candidate"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /codes/choice:
    get:
      operationId: chooseCode
      summary: The code that a bucket would get, and why
      parameters:
        - {name: family, in: query, schema: {type: string}}
        - {name: "n", in: query, schema: {type: integer}}
        - {name: k, in: query, schema: {type: integer}}
        - {name: d, in: query, schema: {type: integer}}
        - {name: h, in: query, schema: {type: integer}}
        - {name: failures, in: query, schema: {type: integer}}
        - {name: maxOverhead, in: query, schema: {type: number}}
        - {name: objectBytes, in: query, schema: {type: integer, format: int64}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Choice"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /repairs:
    get:
      operationId: listRepairs
      summary: The ledger, newest first; 100 rows unless limit says otherwise
      parameters:
        - {name: before, in: query, schema: {type: integer, format: int64}}
        - {name: limit, in: query, schema: {type: integer}}
        - {name: incident, in: query, schema: {type: string}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/RepairPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /repair:
    get:
      operationId: getRepairState
      summary: The pause, the rate limit, and the totals of all repairs
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/RepairState"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /repair/pause:
    post:
      operationId: pauseRepair
      summary: Pause repair; probing and scrubbing go on
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/RepairState"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /repair/resume:
    post:
      operationId: resumeRepair
      summary: Resume repair
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/RepairState"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /repair/rate:
    put:
      operationId: limitRepair
      summary: Limit the bytes that repair moves, at once
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Rate"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/RepairState"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /drill:
    post:
      operationId: runDrill
      summary: Rehearse the loss of some backends on a sample, changing nothing
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Loss"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Drill"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /pack:
    post:
      operationId: startPacking
      summary: Pack the small objects that wait, and erase deleted ones from their packs
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Packing"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getPacking
      summary: What waits to be packed
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Packing"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /scrub:
    post:
      operationId: startScrub
      summary: Start a scrub, unless one is running
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Scrub"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: getScrub
      summary: The running or last scrub
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Scrub"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /scrub/unclaimed:
    get:
      operationId: listUnclaimed
      summary: Blobs that the last scrub found and the catalog does not know
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/UnclaimedBlob"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /scrub/unclaimed/{blob}/import:
    parameters: [{name: blob, in: path, required: true, schema: {type: string}}]
    post:
      operationId: importUnclaimed
      summary: Import such a blob, replacing no object
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Imported"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /scrub/unclaimed/{blob}:
    parameters: [{name: blob, in: path, required: true, schema: {type: string}}]
    delete:
      operationId: deleteUnclaimed
      summary: Delete its shards
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Deleted"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /catalog/backup:
    post:
      operationId: backUpCatalog
      summary: The whole catalog as of one moment, for "cutset catalog restore". It holds secrets
      responses:
        "200": {description: OK, content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.json:
    get:
      operationId: getDescription
      summary: This description
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Problem"}

  /imports:
    post:
      operationId: startImport
      summary: Copy buckets from another S3 store in the background; one import runs at a time
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/ImportRequest"}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Import"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listImports
      summary: The last 20 imports, newest first, without their lists of problems
      responses:
        "200": {description: OK, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Import"}}}}}
        default: {$ref: "#/components/responses/Problem"}
  /imports/iam:
    post:
      operationId: importUsers
      summary: Take in MinIO's users, groups, keys and policies
      requestBody: {description: "The file that `mc admin cluster iam export` writes", content: {application/zip: {schema: {type: string, format: binary}}}}
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/ImportedUsers"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /imports/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string, format: uuid}}]
    get:
      operationId: getImport
      summary: How far an import has come, and what it could not carry
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Import"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /imports/{id}/cancel:
    parameters: [{name: id, in: path, required: true, schema: {type: string, format: uuid}}]
    post:
      operationId: cancelImport
      summary: Stop an import; what it has copied stays
      responses:
        "200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/Import"}}}}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    rootKeys: {type: http, scheme: basic, description: "The root keys, or those of a user with a role"}
  responses:
    Problem:
      description: A refusal or a failure
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
  schemas:
    Problem:
      description: An RFC 9457 problem
      type: object
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: "The cause and, where there is one, the nearest choice that works"}
    Status:
      type: object
      properties:
        healthy: {type: boolean, description: "Every shard of every object is on a reachable backend that has not failed, and is not known to be bad"}
        acceptsWrites: {type: boolean, description: "False while this gateway refuses writes to any bucket; an obstacle says why"}
        objects: {type: integer, format: int64}
        degradedObjects: {type: integer, format: int64, description: "Those that lack a shard, the unreadable ones among them"}
        unreadableObjects: {type: integer, format: int64, description: Those with fewer than k good shards within reach}
        kernel: {type: string, enum: [isa-l, vector, scalar]}
        leastRedundancy: {type: [integer, "null"], description: "How many more shards the worst-off blob can lose; below 0 if it is unreadable, null in an empty store"}
        queuedBlobs: {type: integer, format: int64, description: Blobs with shards to rebuild}
        bytesOutstanding: {type: integer, format: int64, description: The size of those shards}
        standIn: {$ref: "#/components/schemas/StandIn"}
        obstacles: {type: array, items: {$ref: "#/components/schemas/Obstacle"}}
    StandIn:
      description: Writes that get a wider code while a zone is away, and the blobs that are still to be rewritten
      type: object
      properties:
        blobs: {type: integer, format: int64}
        bytes: {type: integer, format: int64, description: Their content}
        storedBytes: {type: integer, format: int64, description: What their shards take}
        writes:
          description: One for each code that has a stand-in at present
          type: array
          items:
            type: object
            properties:
              buckets: {type: array, items: {type: string}}
              code: {type: string}
              standInCode: {type: string}
              overhead: {type: number, description: The bytes stored for each byte}
              standInOverhead: {type: number}
    Obstacle:
      description: Something that keeps the data from being fully protected, or writes from being taken
      type: object
      properties:
        kind: {type: string, enum: [TOO_FEW_SHARDS, CATALOG_UNWRITABLE, WRITES_REFUSED, NO_SPARE_BACKEND, PAUSED, REPAIRS_FAILING, GRACE_PERIOD, STAND_IN_CODE, CATALOG_LOG]}
        cause: {type: string}
        remedy: {type: string}
        refusal:
          description: "Why writes are refused, as in the metric cutset_writes_refused; null if this obstacle refuses none"
          type: [string, "null"]
          enum: [BACKENDS_FULL, BACKENDS_OUT_OF_INODES, BACKENDS_READ_ONLY, BACKENDS_FAILING, TOO_FEW_BACKENDS, ZONE_AWAY, PACK_BACKLOG,
                 OVERLOADED, LOG_LATE, CATALOG_DISK_FULL, CATALOG_STUCK, CATALOG_READ_ONLY, CATALOG_SHUT_DOWN,
                 CATALOG_UNREACHABLE, CATALOG_FAILING, null]
    Quota:
      type: object
      properties:
        bytes: {type: [integer, "null"], format: int64, description: Null if the bucket has no quota}
        usedBytes: {type: integer, format: int64, description: "All versions and the parts of unfinished uploads, before coding"}
    ImportRequest:
      type: object
      required: [endpoint, accessKey, secretKey]
      properties:
        endpoint: {type: string, description: "Such as https://minio.example.com:9000"}
        accessKey: {type: string}
        secretKey: {type: string, description: "Kept sealed until the import ends, and never shown"}
        region: {type: string, default: us-east-1}
        buckets: {type: array, items: {type: string}, description: "Up to 1,000; all if there is none"}
        maxBytesPerSecond: {type: integer, format: int64, default: 0, description: 0 for no limit}
        workers: {type: integer, default: 16, minimum: 1, maximum: 256}
        sslBundle: {type: string, description: "One of spring.ssl.bundle, for a source under a private CA"}
    Import:
      type: object
      properties:
        id: {type: string, format: uuid}
        state: {type: string, enum: [RUNNING, DONE, FAILED, CANCELLED]}
        endpoint: {type: string}
        buckets: {type: array, items: {type: string}, description: "All that it takes, in the order of its work"}
        bucketsDone: {type: integer}
        bucketsTotal: {type: integer}
        bucket: {type: [string, "null"], description: The one that it has reached}
        maxBytesPerSecond: {type: integer, format: int64, description: 0 for no limit}
        started: {type: string, format: date-time}
        finished: {type: [string, "null"], format: date-time}
        objects: {type: integer, format: int64, description: "The versions that it has copied, without delete markers"}
        bytes: {type: integer, format: int64, description: Their size}
        markers: {type: integer, format: int64, description: The delete markers that it has copied}
        unchanged: {type: integer, format: int64, description: The versions and delete markers that were here already}
        updated: {type: integer, format: int64, description: "The versions that were here, and got the source's later tags or lock"}
        unverified: {type: integer, format: int64, description: Those of the objects for which the source has no digest}
        waitingFor: {type: string, description: "The outage that holds it up; empty if there is none"}
        failure: {type: [string, "null"], description: Why it is FAILED}
        problemCount: {type: integer, format: int64}
        problems: {type: array, items: {$ref: "#/components/schemas/ImportProblem"}, description: "The first 10,000"}
    ImportProblem:
      description: Something that an import could not carry
      type: object
      properties:
        bucket: {type: string}
        key: {type: [string, "null"], description: Null for a matter of the bucket}
        versionId: {type: [string, "null"], description: "The source's"}
        reason: {type: string}
    ImportedUsers:
      description: How many of each were created
      type: object
      properties:
        users: {type: integer}
        groups: {type: integer}
        policies: {type: integer}
        keys: {type: integer}
        problems: {type: array, items: {type: string}, description: What was left out or changed on the way}
    Unreadable:
      type: object
      properties:
        bucket: {type: string}
        key: {type: string}
        part: {type: integer, description: 0 unless the object was uploaded in parts}
    Backend:
      type: object
      properties:
        name: {type: string}
        url: {type: string}
        zone: {type: string}
        state: {type: string, enum: [UP, DOWN, FAILED, DRAINING, DRAINED]}
        shards: {type: integer, format: int64}
        usedBytes: {type: integer, format: int64, description: The payload of its shards}
        since: {type: string, format: date-time, description: When it entered this state}
        problem: {type: [string, "null"], description: "Why it is out, or takes no writes"}
        capacityBytes: {type: [integer, "null"], format: int64}
        freeBytes: {type: [integer, "null"], format: int64}
        errors: {type: integer, format: int64, description: Calls from this gateway that failed since it started}
        helperBytes: {type: integer, format: int64, description: What it has ever sent for repairs}
    Rebalance:
      type: object
      properties:
        running: {type: boolean}
        bytesLeft: {type: integer, format: int64, description: Until the uneven backends have their very shares; it stops within 3% of them}
        bytesMoved: {type: integer, format: int64, description: By the running or last rebalance}
        waitingFor: {type: string, description: What holds it up; empty if nothing does}
        backends:
          description: Those that have a share
          type: array
          items:
            type: object
            properties:
              name: {type: string}
              usedBytes: {type: integer, format: int64}
              shareBytes: {type: integer, format: int64}
    BackendPlace:
      type: object
      properties:
        url: {type: string, description: "A directory or a node's disk. A new backend needs it"}
        zone: {type: string, description: "What it fails together with. A new backend without one is a zone of its own"}
    Drain:
      type: object
      properties:
        backend: {type: string}
        safeToUnplug: {type: boolean}
        shardsLeft: {type: integer, format: int64}
        bytesLeft: {type: integer, format: int64}
        bytesAtStart: {type: integer, format: int64}
        waitingFor: {type: string, description: What holds it up; empty if nothing does}
    Code:
      type: object
      properties:
        family: {type: string}
        "n": {type: integer, description: Shards}
        k: {type: integer, description: Data shards}
        d: {type: integer, description: Helpers in a repair}
        h: {type: integer, description: Lost shards that one repair rebuilds at the bound}
        also: {type: array, items: {type: array, items: {type: integer}}, description: "Further promises, each [h, d]"}
        fold: {type: [integer, "null"], description: The shorter length whose l a folded code has}
        only: {type: array, items: {type: integer}, description: The one set of shards that a cooperative code repairs at the bound}
        l: {type: integer, description: Sub-chunks in a shard}
    CodeRequest:
      description: The planner keeps what is given, and chooses the rest
      type: object
      properties:
        family: {type: [string, "null"]}
        "n": {type: [integer, "null"], description: Shards}
        k: {type: [integer, "null"], description: Data shards}
        d: {type: [integer, "null"], description: Helpers in a repair}
        h: {type: [integer, "null"], description: Lost shards that one repair rebuilds at the bound}
        also: {type: [array, "null"], items: {type: array, items: {type: integer}}, description: "Further promises, each [h, d]"}
        fold: {type: [integer, "null"], description: The shorter length whose l a folded code has}
        only: {type: [array, "null"], items: {type: integer}, description: The one set of shards that a cooperative code repairs at the bound}
        model: {type: [string, "null"], enum: [centralized, cooperative, null]}
        failures: {type: [integer, "null"], description: Backends that the bucket must be able to lose}
        maxOverhead: {type: [number, "null"], description: The most bytes to store for each byte of data}
        objectBytes: {type: [integer, "null"], format: int64, description: The size of a typical object}
    Bucket:
      allOf: [{$ref: "#/components/schemas/Code"}]
      type: object
      properties:
        name: {type: string}
        model: {type: [string, "null"], enum: [centralized, cooperative, null], description: Null lets each repair take the cheaper one}
        reason: {type: string, description: What the code does on the backends in service}
        outlastsZone: {type: boolean}
        created: {type: string, format: date-time}
        objects: {type: integer, format: int64}
        bytes: {type: integer, format: int64}
    Layout:
      type: object
      properties:
        parts: {type: array, items: {$ref: "#/components/schemas/Part"}}
    Part:
      allOf: [{$ref: "#/components/schemas/Code"}]
      type: object
      properties:
        part: {type: integer, description: 0 unless the object was uploaded in parts}
        size: {type: integer, format: int64}
        small: {type: boolean, description: "Stored as Reed-Solomon, because it is too small to gain from the code of its bucket"}
        standIn: {type: boolean, description: "Stored in a wider code while a zone was away, and to be rewritten"}
        pack:
          type: [object, "null"]
          description: The pack that the object lies in, whose code and shards these then are
          properties:
            id: {type: string}
            sealed: {type: boolean, description: "False for a group of PUTs, which still waits for the repacker"}
            size: {type: integer, format: int64}
            offset: {type: integer}
        shards: {type: array, items: {$ref: "#/components/schemas/Shard"}}
    Encryption:
      type: object
      properties:
        defaultKey: {type: [string, "null"]}
        masterKeys: {type: array, items: {$ref: "#/components/schemas/MasterKey"}}
    MasterKey:
      type: object
      properties:
        id: {type: string}
        configured: {type: boolean, description: Whether it is in this gateway's settings}
        bucketKeys: {type: integer, format: int64, description: How many it wraps. At 0 it may be removed from the settings}
        unreadableBucketKeys: {type: integer, format: int64, description: How many were wrapped under this id and open with no key in the settings}
    RotationOrder:
      type: object
      required: [from, to]
      properties:
        from: {type: string}
        to: {type: string}
    Rotation:
      type: object
      properties:
        rewrapped: {type: integer, description: How many bucket keys were moved}
    Packing:
      type: object
      properties:
        running: {type: boolean}
        waitingObjects: {type: integer, format: int64, description: Small objects that are not in a sealed pack yet}
    Shard:
      type: object
      properties:
        index: {type: integer}
        backend: {type: [string, "null"], description: Null if it was never stored}
        zone: {type: [string, "null"]}
        bytes: {type: integer, format: int64, description: Its payload}
        state: {type: string, enum: [GOOD, AWAY, LOST, DAMAGED]}
    Recode:
      allOf: [{$ref: "#/components/schemas/Code"}]
      type: object
      properties:
        running: {type: boolean}
        totalObjects: {type: integer, format: int64}
        doneObjects: {type: integer, format: int64}
        rewrittenBytes: {type: integer, format: int64}
        started: {type: string, format: date-time}
        finished: {type: [string, "null"], format: date-time}
        waitingFor: {type: string, description: What holds it up; empty if nothing does}
    Candidate:
      description: Costs are in shards, with every survivor helping
      allOf: [{$ref: "#/components/schemas/Code"}]
      type: object
      properties:
        overhead: {type: number, description: Bytes stored for each byte of data}
        movedShards: {type: array, items: {type: number}, description: "To rebuild 1, 2 … n − k lost shards together"}
        boundShards: {type: array, items: {type: number}, description: The cut-set bound for the same losses}
        readShards: {type: number, description: Read from disk to rebuild one shard}
        encodingOperations: {type: number, description: For each byte of data}
        smallestObjectBytes: {type: integer, format: int64, description: Smaller objects are stored as Reed-Solomon}
    Choice:
      allOf: [{$ref: "#/components/schemas/Code"}]
      type: object
      properties:
        reason: {type: string}
    UserChange:
      type: object
      properties:
        policies: {type: array, items: {type: string}}
        groups: {type: array, items: {type: string}}
        role: {type: string, enum: [none, read-only, full], description: On the admin port}
        enabled: {type: boolean}
    User:
      type: object
      allOf: [{$ref: "#/components/schemas/UserChange"}]
      properties:
        name: {type: string}
        created: {type: string, format: date-time}
    UserKeyRequest:
      type: object
      properties:
        accessKey: {type: string, description: Generated if it is left out}
        secretKey: {type: string, description: Generated if it is left out}
        label: {type: string}
        expires: {type: string, format: date-time}
        policy: {$ref: "#/components/schemas/PolicyDocument"}
    UserKey:
      type: object
      properties:
        accessKey: {type: string}
        label: {type: string}
        policy: {type: [object, "null"], additionalProperties: true, description: "A document that narrows the user's rights for this key"}
        created: {type: string, format: date-time}
        expires: {type: [string, "null"], format: date-time}
        lastUsed: {type: [string, "null"], format: date-time, description: "A use on another gateway shows within a minute"}
    GroupChange:
      type: object
      properties:
        policies: {type: array, items: {type: string}}
    Group:
      type: object
      allOf: [{$ref: "#/components/schemas/GroupChange"}]
      properties:
        name: {type: string}
        members: {type: array, items: {type: string}}
        created: {type: string, format: date-time}
    PolicyName:
      type: object
      properties:
        name: {type: string}
        builtIn: {type: boolean}
    PolicyDocument: {type: object, additionalProperties: true, description: An IAM policy document of at most 20 KiB}
    BucketOwner:
      type: object
      properties:
        owner: {type: string, description: "A user's name, or cutset for root"}
    AccessQuestion:
      type: object
      properties:
        user: {type: string, description: "With neither this nor accessKey, the sender is anonymous"}
        accessKey: {type: string}
        action: {type: string, description: "Such as s3:GetObject"}
        bucket: {type: string}
        key: {type: string}
        context: {type: object, additionalProperties: true, description: "Condition keys and their values, such as aws:SourceIp"}
    AccessAnswer:
      type: object
      properties:
        allowed: {type: boolean}
        basis: {type: string, enum: [root, identity-policy, bucket-owner, bucket-policy, object-owner, acl-grant, explicit-deny, outside-limit, public-access-block, nothing-allows, no-identity]}
        reason: {type: string, description: "Names the policy and the statement, or the grant, that decided"}
    KeyRequest:
      type: object
      properties:
        buckets: {type: array, items: {type: string}}
        permission: {type: string, enum: [read, write]}
    NewKey:
      type: object
      properties:
        accessKey: {type: string}
        secretKey: {type: string, description: Shown only here}
    Key:
      type: object
      properties:
        accessKey: {type: string}
        buckets: {type: array, items: {type: string}}
        permission: {type: string, enum: [read, write]}
        created: {type: string, format: date-time}
        lastUsed: {type: [string, "null"], format: date-time}
    Figures:
      description: Bytes of payload
      type: object
      properties:
        movedBytes: {type: integer, format: int64, description: "Sent by helpers and exchanged by newcomers, failed attempts included"}
        boundBytes: {type: integer, format: int64, description: The cut-set bound}
        reedSolomonBytes: {type: integer, format: int64, description: What Reed-Solomon would move}
        rebuiltBytes: {type: integer, format: int64}
        diskReadBytes: {type: integer, format: int64, description: Read by helpers from their disks}
        forwardedBytes: {type: integer, format: int64, description: Rebuilt shards sent on to their backends}
        bestBytes: {type: integer, format: int64, description: "The cut-set bound with every survivor helping, whatever the code"}
        crossZoneBytes: {type: integer, format: int64, description: Moved or forwarded from one zone to another}
    RepairPage:
      type: object
      properties:
        repairs: {type: array, items: {$ref: "#/components/schemas/Repair"}}
        next: {type: [integer, "null"], format: int64, description: The value of before for the next page; null on the last}
    Repair:
      description: The repair of one blob, with all its attempts
      allOf: [{$ref: "#/components/schemas/Code"}, {$ref: "#/components/schemas/Figures"}]
      type: object
      properties:
        id: {type: integer, format: int64}
        incident: {type: string, description: Repairs with the same cause share it}
        bucket: {type: string}
        key: {type: string}
        part: {type: integer}
        shardBytes: {type: integer, format: int64}
        started: {type: string, format: date-time}
        finished: {type: string, format: date-time}
        attempts: {type: integer}
        bound: {$ref: "#/components/schemas/Bound"}
        newcomers: {type: array, items: {$ref: "#/components/schemas/Newcomer"}}
        transfers: {type: array, items: {$ref: "#/components/schemas/Transfer"}}
        reasons: {type: array, items: {type: string}, description: Why it moved more than the bound}
        liars: {type: array, items: {type: string}, description: Backends that sent wrong bytes under valid checksums}
        problem: {type: [string, "null"], description: Why it did not succeed}
    Bound:
      description: The numbers behind the bound
      type: object
      properties:
        model: {type: string, enum: [centralized, cooperative]}
        h: {type: integer}
        d: {type: integer}
        t: {type: integer, description: Helpers that were allowed to lie}
    Newcomer:
      type: object
      properties:
        shard: {type: integer}
        backend: {type: string}
    Transfer:
      type: object
      properties:
        attempt: {type: integer}
        leg: {type: string, enum: [download, exchange, forward]}
        shard: {type: integer}
        from: {type: string, description: "A backend, or the gateway"}
        to: {type: string}
        bytes: {type: integer, format: int64}
        diskReadBytes: {type: integer, format: int64}
    RepairState:
      type: object
      properties:
        paused: {type: boolean}
        maxBytesPerSecond: {type: [integer, "null"], format: int64}
        totals: {$ref: "#/components/schemas/Figures"}
    Rate:
      type: object
      properties:
        maxBytesPerSecond: {type: [integer, "null"], format: int64, description: Null for no limit}
    Loss:
      type: object
      properties:
        backends: {type: array, items: {type: string}}
    Drill:
      description: The figures are those of the sample
      allOf: [{$ref: "#/components/schemas/Figures"}]
      type: object
      properties:
        backends: {type: array, items: {type: string}}
        verifiedBlobs: {type: integer}
        elapsedSeconds: {type: number}
        affectedBlobs: {type: integer, format: int64}
        bytesToRebuild: {type: integer, format: int64, description: For the whole loss}
        unreadableObjects: {type: integer, format: int64}
        blobsWithoutSpare: {type: integer, format: int64}
        projectedSeconds: {type: [number, "null"], description: For the whole loss; null if the sample rebuilt nothing}
        problems: {type: array, items: {type: string}}
    Scrub:
      description: The running scrub, or else the last
      type: object
      properties:
        running: {type: boolean}
        checkedBytes: {type: integer, format: int64}
        corruptShards: {type: integer, format: int64}
        totalBytes: {type: integer, format: int64}
        skippedShards: {type: integer, format: int64, description: Those on backends that were away}
        unclaimedShards: {type: integer, format: int64}
        started: {type: [string, "null"], format: date-time}
        lastFinished: {type: [string, "null"], format: date-time}
        nextDue: {type: [string, "null"], format: date-time}
    UnclaimedBlob:
      type: object
      properties:
        blob: {type: string, format: uuid}
        bucket: {type: string, description: Empty if no footer can be read}
        key: {type: string}
        size: {type: integer, format: int64}
        backends: {type: array, items: {type: string}}
    Imported:
      type: object
      properties:
        outcome: {type: string}
    Deleted:
      type: object
      properties:
        shards: {type: integer}
