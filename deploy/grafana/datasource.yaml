# For Grafana's provisioning/datasources/. Grafana fills in the two variables from its environment.
apiVersion: 1
datasources:
  - name: tokenmenu
    uid: tokenmenu
    type: yesoreyeram-infinity-datasource
    # The dashboard's queries are paths under this address, such as http://tokenmenu:8080.
    url: ${TOKENMENU_URL}
    jsonData:
      auth_method: bearerToken
      allowedHosts:
        - ${TOKENMENU_URL}
    secureJsonData:
      bearerToken: ${TOKENMENU_READ_KEY}
