FROM denoland/deno:2.9.6 AS build
WORKDIR /source
COPY . .
RUN deno install --frozen && deno task build

FROM denoland/deno:2.9.6
COPY --from=build /source/dist/lora-manager.js /app/
RUN printf '#!/bin/sh\nexec deno run -A --no-config --no-npm --no-remote /app/lora-manager.js --data-dir /data "$@"\n' \
  > /usr/local/bin/lora-manager && chmod +x /usr/local/bin/lora-manager
# Any user may run it, so the runtime's cache goes where any user can write.
ENV DENO_DIR=/tmp/deno
VOLUME /data
EXPOSE 8188
ENTRYPOINT ["/usr/local/bin/lora-manager"]
CMD ["/models", "--host", "0.0.0.0", "--port", "8188"]
